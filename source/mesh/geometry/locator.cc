#include <dwe/base/format.h>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/mesh/geometry/topology.h>

#include <algorithm>

namespace dwe
{
namespace
{
Corners clamped(Corners lambda)
{
  double sum = 0;
  for (double &value : lambda)
    sum += value = std::max(value, 0.);
  for (double &value : lambda)
    value /= sum;
  return lambda;
}

Point nearest_in_cell(const Mesh &mesh, unsigned int cell, const Point &point)
{
  const Corners lambda = barycentric(mesh, cell, point);
  if (*std::min_element(lambda.begin(), lambda.end()) >= 0)
    return point;
  Point best = mesh.corner(cell, 0);
  for (unsigned int i = 0; i < 3; ++i)
    if (const Point p = nearest_point(dwe::segment(mesh, 3 * cell + i), point);
        norm(p - point) < norm(best - point))
      best = p;
  return best;
}

/// The part of a segment in a cell, as fractions of the segment.
struct Span
{
  double from;
  double to;
  unsigned int cell;
};

Span clip(const Mesh &mesh, unsigned int cell, const Segment &segment, double tolerance)
{
  Span span{0, 1, cell};
  for (unsigned int i = 0; i < 3; ++i)
  {
    const Segment edge = dwe::segment(mesh, 3 * cell + i);
    const Point along = (1 / segment.length()) * (segment.to - segment.from);
    const Point direction = edge.to - edge.from;
    if (std::abs(cross(along, edge.from - segment.from)) <= tolerance &&
        std::abs(cross(along, edge.to - segment.from)) <= tolerance)
      continue; // The edge lies on the segment's line.

    const double start = cross(direction, segment.from - edge.from) / edge.length();
    const double end = cross(direction, segment.to - edge.from) / edge.length();
    if (std::min(start, end) >= -tolerance)
      continue;
    if (std::max(start, end) <= 0)
      return {0, 0, cell};
    if (start < end)
      span.from = std::max(span.from, start / (start - end));
    else
      span.to = std::min(span.to, start / (start - end));
  }
  return span;
}
} // namespace

struct Locator::Index
{
  const Mesh &mesh;
  BoxIndex cells;
  Box extent;
  double tolerance;

  double distance(unsigned int cell, const Point &point) const
  {
    return norm(nearest_in_cell(mesh, cell, point) - point);
  }

  Hit hit(unsigned int cell, const Point &point) const
  {
    return {cell, clamped(barycentric(mesh, cell, point))};
  }

  std::vector<Span> spans(const Segment &segment) const
  {
    std::vector<Span> found;
    for (const unsigned int cell : cells.meeting(widened(bounds(segment), tolerance)))
      if (const Span span = clip(mesh, cell, segment, tolerance); span.to > span.from)
        found.push_back(span);
    std::stable_sort(found.begin(), found.end(),
                     [](const Span &a, const Span &b) { return a.from < b.from; });
    return found;
  }
};

Locator::Locator(const Mesh &mesh)
{
  std::vector<Box> boxes;
  boxes.reserve(mesh.cells.size());
  Line corners;
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
  {
    corners = {mesh.corner(c, 0), mesh.corner(c, 1), mesh.corner(c, 2)};
    boxes.push_back(bounds(corners));
  }
  const Box extent = mesh.extent();
  const double tolerance = rounding(extent.upper) + 1e-12 * norm(extent.upper - extent.lower);
  index = std::make_unique<Index>(Index{mesh, BoxIndex(boxes), extent, tolerance});
}

Locator::~Locator() = default;

std::optional<Locator::Hit> Locator::find(const Point &point) const
{
  const std::vector<unsigned int> near = cells_near(widened({point, point}, index->tolerance));
  for (const unsigned int cell : near)
    if (const Corners lambda = barycentric(index->mesh, cell, point);
        *std::min_element(lambda.begin(), lambda.end()) >= 0)
      return Hit{cell, lambda};
  for (const unsigned int cell : near)
    if (index->distance(cell, point) <= index->tolerance)
      return index->hit(cell, point);
  return std::nullopt;
}

Locator::Hit Locator::require(const Point &point, const std::string &what,
                              const Origin &origin) const
{
  if (const std::optional<Hit> hit = find(point))
    return *hit;
  throw off_domain(origin, what + " at " + show(point), index->distance(nearest(point).cell, point),
                   index->extent);
}

Locator::Hit Locator::nearest(const Point &point) const
{
  const unsigned int cell =
      index->cells.nearest(point, [&](unsigned int c) { return index->distance(c, point); });
  return index->hit(cell, nearest_in_cell(index->mesh, cell, point));
}

std::vector<unsigned int> Locator::cells_near(const Box &box) const
{
  return index->cells.meeting(box);
}

std::vector<Locator::Piece> Locator::trace(const Line &line) const
{
  std::vector<Piece> pieces;
  double start = 0;
  for (const Segment &segment : segments({line}))
  {
    const double whole = segment.length();
    double done = 0;
    for (const Span &span : index->spans(segment))
    {
      const double from = std::max(span.from, done);
      if ((span.to - from) * whole <= index->tolerance)
        continue;
      pieces.push_back({span.cell, index->hit(span.cell, segment.at(from)).lambda,
                        index->hit(span.cell, segment.at(span.to)).lambda, start + from * whole,
                        (span.to - from) * whole});
      done = span.to;
    }
    start += whole;
  }
  return pieces;
}
} // namespace dwe
