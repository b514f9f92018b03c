#include <dwe/base/format.h>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/part.h>

#include <algorithm>
#include <numeric>

namespace dwe
{
namespace
{
/// Returns @p lambda if that point lies in the cell, and else a point of the cell near it.
Corners clamped(CellShape shape, Corners lambda)
{
  if (shape == CellShape::square)
  {
    const Point place = frame::place_of(lambda);
    return frame::lambda_at(std::clamp(place.x, -1.0, 1.0), std::clamp(place.y, -1.0, 1.0));
  }
  double sum = 0;
  for (double &value : lambda)
    sum += value = std::max(value, 0.0);
  return {lambda[0] / sum, lambda[1] / sum, lambda[2] / sum};
}

Segment whole_side(const Mesh &mesh, unsigned int cell, unsigned int k)
{
  return {corner_position(mesh, cell, k), corner_position(mesh, cell, k + 1)};
}

/// A point lies in a cell if it lies to the right of none of its sides.
bool holds(const Mesh &mesh, unsigned int cell, const Point &point)
{
  for (unsigned int k = 0; k < n_corners(cell_shape(mesh)); ++k)
    if (const Segment side = whole_side(mesh, cell, k);
        cross(side.to - side.from, point - side.from) < 0)
      return false;
  return true;
}

Point nearest_in_cell(const Mesh &mesh, unsigned int cell, const Point &point)
{
  if (holds(mesh, cell, point))
    return point;
  Point best = whole_side(mesh, cell, 0).from;
  for (unsigned int k = 0; k < n_corners(cell_shape(mesh)); ++k)
    if (const Point p = nearest_point(whole_side(mesh, cell, k), point);
        norm(p - point) < norm(best - point))
      best = p;
  return best;
}

Indices all_cells(const Mesh &mesh)
{
  Indices cells(mesh.cells.size());
  std::iota(cells.begin(), cells.end(), 0);
  return cells;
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
  for (unsigned int k = 0; k < n_corners(cell_shape(mesh)); ++k)
  {
    const Segment edge = whole_side(mesh, cell, k);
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
  Indices cells;
  BoxIndex boxes; ///< The bounding boxes of those cells.
  Box extent;
  double tolerance;

  Indices meeting(const Box &box) const
  {
    Indices found = boxes.meeting(box);
    for (unsigned int &k : found)
      k = cells[k];
    if (mesh.part)
      std::sort(found.begin(), found.end(),
                [&](unsigned int a, unsigned int b)
                { return whole_index_of(mesh, a) < whole_index_of(mesh, b); });
    return found;
  }

  double distance(unsigned int cell, const Point &point) const
  {
    return norm(nearest_in_cell(mesh, cell, point) - point);
  }

  Hit hit(unsigned int cell, const Point &point) const
  {
    return {cell, clamped(cell_shape(mesh), barycentric(mesh, cell, point))};
  }

  std::vector<Span> spans(const Segment &segment) const
  {
    std::vector<Span> found;
    for (const unsigned int cell : meeting(widened(bounds(segment), tolerance)))
      if (const Span span = clip(mesh, cell, segment, tolerance); span.to > span.from)
        found.push_back(span);
    std::stable_sort(found.begin(), found.end(),
                     [](const Span &a, const Span &b) { return a.from < b.from; });
    return found;
  }
};

Locator::Locator(const Mesh &mesh) : Locator(mesh, all_cells(mesh)) {}

Locator::Locator(const Mesh &mesh, Indices cells)
{
  std::vector<Box> boxes;
  boxes.reserve(cells.size());
  for (const unsigned int c : cells)
    boxes.push_back(cell_bounds(mesh, c));
  const Box extent = mesh.extent();
  const double tolerance = rounding(extent.upper) + 1e-12 * norm(extent.upper - extent.lower);
  index =
      std::make_unique<Index>(Index{mesh, std::move(cells), BoxIndex(boxes), extent, tolerance});
}

Locator::~Locator() = default;

std::optional<Locator::Hit> Locator::find(const Point &point) const
{
  const std::vector<unsigned int> near = cells_near(widened({point, point}, index->tolerance));
  for (const unsigned int cell : near)
    if (holds(index->mesh, cell, point))
      return index->hit(cell, point);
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
  const unsigned int cell = index->cells[index->boxes.nearest(
      point, [&](unsigned int k) { return index->distance(index->cells[k], point); })];
  return index->hit(cell, nearest_in_cell(index->mesh, cell, point));
}

std::vector<unsigned int> Locator::cells_near(const Box &box) const
{
  return index->meeting(box);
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
