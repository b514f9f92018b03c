#include <dwe/data/rasters/raster.h>
#include <dwe/mesh/geometry/cell_shape.h>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/subgrid/dividing_lines.h>
#include <dwe/subgrid/losses.h>

#include <algorithm>
#include <cmath>
#include <deque>

namespace dwe
{
namespace
{
/// A side is probed twice in a pixel, but in no fewer and no more steps than these. A formula gets
/// the third number.
constexpr double fewest_steps = 4, most_steps = 48, steps_for_formula = 16;

/// Returns whether water gets from one end of a side to the other over ground that @p is_low.
/// It may stray from the side by that side's length.
bool has_way_round(const std::function<bool(const Point &)> &is_low, const Segment &side, int n)
{
  const Point along = 1.0 / n * (side.to - side.from), across{-along.y, along.x};
  std::vector<bool> is_seen(std::size_t(3 * n + 1) * (2 * n + 1));
  std::deque<std::pair<int, int>> shore{{0, 0}};
  for (; !shore.empty(); shore.pop_front())
    for (const auto &[di, dj] : {std::pair(1, 0), {0, 1}, {-1, 0}, {0, -1}})
    {
      const int i = shore.front().first + di, j = shore.front().second + dj;
      if (i == n && j == 0)
        return true;
      if (i < -n || i > 2 * n || std::abs(j) > n ||
          is_seen[std::size_t(i + n) * (2 * n + 1) + j + n])
        continue;
      is_seen[std::size_t(i + n) * (2 * n + 1) + j + n] = true;
      if (is_low(side.from + i * along + j * across))
        shore.emplace_back(i, j);
    }
  return false;
}

/// Returns how far a point of a cell lies from the nearest of its sides, or of their ends.
double distance_in(const Mesh &mesh, unsigned int cell, const Point &point, bool from_ends)
{
  double least = HUGE_VAL;
  for (unsigned int k = 0; k < n_sides(mesh, cell); ++k)
  {
    const Segment side = cell_side(mesh, cell, k).segment;
    least = std::min(least, from_ends ? norm(side.from - point) : distance(side, point));
  }
  return least;
}
} // namespace

std::optional<Point> find_lost_divide(const Settings &settings, const Ground &ground,
                                      const Mesh &mesh, unsigned int cell)
{
  const unsigned int region = mesh.cells[cell].region;
  const auto *const raster = dynamic_cast<const RasterField *>(ground.elevation(region));
  for (unsigned int k = 0; k < n_sides(mesh, cell); ++k)
  {
    const CellSide side = cell_side(mesh, cell, k);
    const int n = int(raster != nullptr
                          ? std::clamp(std::ceil(2 * side.segment.length() / raster->pixel_size()),
                                       fewest_steps, most_steps)
                          : steps_for_formula);
    double crest = -HUGE_VAL;
    for (unsigned int end = 0; end < 2; ++end)
      crest = std::max({crest, at_boundary_point(mesh.cells[cell].bed, side.ends[end]),
                        ground.known_level(region, side.segment.at(end)).value_or(-HUGE_VAL)});
    crest += settings.terrain.least_divide();
    const auto is_low = [&](const Point &point)
    { return ground.known_level(region, point).value_or(HUGE_VAL) < crest; };
    for (int step = 1; step < n; ++step)
      if (const Point point = side.segment.at(double(step) / n);
          ground.known_level(region, point).value_or(-HUGE_VAL) > crest)
      {
        if (!has_way_round(is_low, side.segment, n))
          return point;
        break;
      }
  }
  return std::nullopt;
}

std::optional<Point> find_lost_line(const Settings &settings, const Mesh &mesh)
{
  const DividingLines lines(settings);
  if (lines.empty())
    return std::nullopt;
  if (!lines.joined_ends.empty())
    return lines.joined_ends.front();
  const Locator locator(mesh);
  for (const DividingLines::Piece *const piece : lines.meeting(mesh.extent()))
    for (const Locator::Piece &part : piece->is_barrier() || !std::isnan(piece->levels[0])
                                          ? locator.trace({piece->segment.from, piece->segment.to})
                                          : std::vector<Locator::Piece>())
      if (const Point middle =
              midpoint(mesh.point(part.cell, part.from), mesh.point(part.cell, part.to));
          distance_in(mesh, part.cell, middle, false) > DividingLines::joining_distance)
        return middle;
  // A barrier needs whole edges. On squares it needs them for itself alone.
  for (unsigned int s = 0; s < settings.structures.size(); ++s)
    for (const Line &line : settings.structures[s].is_barrier
                                ? settings.structures[s].location.lines
                                : std::vector<Line>())
      for (const Point &end : {line.front(), line.back()})
        if (const std::optional<Locator::Hit> hit = locator.find(end);
            hit && (distance_in(mesh, hit->cell, end, true) > DividingLines::joining_distance ||
                    (mesh.squares && lines.host_of(s) != s)))
          return end;
  return std::nullopt;
}
} // namespace dwe
