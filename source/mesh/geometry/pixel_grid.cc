#include <dwe/mesh/geometry/cell_shape.h>
#include <dwe/mesh/geometry/pixel_grid.h>

#include <algorithm>

namespace dwe
{
namespace
{
/// The first whole number from @p x on, within 0 to @p end.
int first_from(double x, int end)
{
  const double clamped = std::clamp<double>(x, 0, end);
  const int whole = int(clamped);
  return whole + (whole < clamped ? 1 : 0);
}

/// Both cells of an edge call this with the same arguments, and so agree to the last bit.
double x_on_edge(const Point &top, const Point &bottom, double y)
{
  return top.x + (bottom.x - top.x) * (y - top.y) / (bottom.y - top.y);
}
} // namespace

PixelGrid::PixelGrid(const Box &box, double size, const Point &anchor) : size(size)
{
  constexpr double rounding = 1e-6;
  corner = {anchor.x + size * std::floor((box.lower.x - anchor.x) / size + rounding),
            anchor.y + size * std::ceil((box.upper.y - anchor.y) / size - rounding)};
  columns = std::max(1, int(std::ceil((box.upper.x - corner.x) / size - rounding)));
  rows = std::max(1, int(std::ceil((corner.y - box.lower.y) / size - rounding)));
}

void PixelGrid::cover(const Mesh &mesh, unsigned int cell, std::vector<Sample> &samples) const
{
  const Point first = locate(mesh.corner(cell, 0));
  const Point to_second = locate(mesh.corner(cell, 1)) - first,
              to_third = locate(mesh.corner(cell, 2)) - first;
  const double scale = 1 / cross(to_second, to_third);
  const Point a = scale * to_second, b = scale * to_third;

  const unsigned int n = n_corners(cell_shape(mesh));
  std::array<Point, 5> outline;
  for (unsigned int k = 0; k <= n; ++k)
    outline[k] = locate(corner_position(mesh, cell, k));
  const auto by_row = [](const Point &u, const Point &v) { return u.y < v.y; };
  const auto [north, south] = std::minmax_element(outline.begin(), outline.begin() + n, by_row);

  // A cell is convex, so each row of pixels enters it through one side and leaves through another.
  for (int row = first_from(north->y, rows), last = first_from(south->y, rows); row < last; ++row)
  {
    double from = HUGE_VAL, to = -HUGE_VAL;
    for (unsigned int k = 0; k < n; ++k)
      if (const auto [top, bottom] = std::minmax(outline[k], outline[k + 1], by_row);
          top.y <= row && row < bottom.y)
      {
        const double x = x_on_edge(top, bottom, row);
        from = std::min(from, x);
        to = std::max(to, x);
      }
    for (int column = first_from(from, columns), end = first_from(to, columns); column < end;
         ++column)
    {
      const Point offset = Point{double(column), double(row)} - first;
      samples.push_back({std::uint32_t(row * columns + column), float(cross(offset, b)),
                         float(cross(a, offset))});
    }
  }
}
} // namespace dwe
