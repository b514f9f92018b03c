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
  std::array<Point, 3> p;
  for (unsigned int i = 0; i < 3; ++i)
    p[i] = locate(mesh.corner(cell, i));
  const Point first = p[0];
  const double scale = 1 / cross(p[1] - first, p[2] - first);
  const Point a = scale * (p[1] - first);
  const Point b = scale * (p[2] - first);

  const auto add_row = [&](int row, double from, double to)
  {
    for (int column = first_from(from, columns), end = first_from(to, columns); column < end;
         ++column)
    {
      const Point offset = Point{double(column), double(row)} - first;
      samples.push_back({std::uint32_t(row * columns + column), float(cross(offset, b)),
                         float(cross(a, offset))});
    }
  };

  if (mesh.squares)
  {
    const Box box = cell_bounds(mesh, cell);
    const Point south_west = locate(box.lower), north_east = locate(box.upper);
    for (int row = first_from(north_east.y, rows); row < first_from(south_west.y, rows); ++row)
      add_row(row, south_west.x, north_east.x);
    return;
  }

  std::sort(p.begin(), p.end(), [](const Point &u, const Point &v) { return u.y < v.y; });
  const int last_row = first_from(p[2].y, rows);
  for (int row = first_from(p[0].y, rows); row < last_row; ++row)
  {
    const double one = x_on_edge(p[0], p[2], row);
    const double other = row < p[1].y ? x_on_edge(p[0], p[1], row) : x_on_edge(p[1], p[2], row);
    add_row(row, std::min(one, other), std::max(one, other));
  }
}

PixelGrid PixelGrid::window(int left, int top, int right, int bottom) const
{
  PixelGrid part = *this;
  left = std::max(left, 0);
  top = std::max(top, 0);
  part.corner = corner + size * Point{double(left), -double(top)};
  part.columns = std::min(right, columns) - left;
  part.rows = std::min(bottom, rows) - top;
  return part;
}
} // namespace dwe
