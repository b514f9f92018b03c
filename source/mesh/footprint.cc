#include <dwe/base/format.h>
#include <dwe/base/mpi.h>
#include <dwe/mesh/footprint.h>
#include <dwe/mesh/geometry/planar.h>
#include <dwe/mesh/part.h>

#include <algorithm>
#include <limits>
#include <map>

namespace dwe
{
namespace
{
/// The part of a ring to the left of a line (Sutherland and Hodgman).
Line clip(const Line &ring, const Point &from, const Point &to)
{
  Line kept;
  for (std::size_t i = 0; i < ring.size(); ++i)
  {
    const Segment side{ring[i], ring[(i + 1) % ring.size()]};
    const double start = cross(to - from, side.from - from);
    const double end = cross(to - from, side.to - from);
    if (start >= 0)
      kept.push_back(side.from);
    if ((start >= 0) != (end >= 0))
      kept.push_back(side.at(start / (start - end)));
  }
  return kept;
}

Polygon disc(const Point &centre, double radius)
{
  constexpr int sides = 128;
  Polygon polygon;
  for (int i = 0; i < sides; ++i)
    polygon.outer.push_back(
        centre + radius * Point{std::cos(2 * M_PI * i / sides), std::sin(2 * M_PI * i / sides)});
  return polygon;
}

/// Integrates the basis functions over a source's shapes.
class Spreader
{
public:
  Spreader(const Settings::Source &source, const Mesh &mesh, const Locator &locator,
           const CellParts &parts)
      : what("source " + source.name), origin(source.location.origin), mesh(mesh), locator(locator),
        parts(parts), comm(comm_of(mesh))
  {
  }

  void add_point(const Point &point)
  {
    const std::optional<Locator::Hit> hit = locator.find(point);
    if (!mpi::any(hit.has_value(), comm))
      throw off_domain(origin, what + " at " + show(point), gap(point), mesh.extent());
    if (hit)
      add(hit->cell, hit->lambda, 1);
  }

  void add_line(const Line &line)
  {
    const std::vector<Locator::Piece> pieces = locator.trace(line);
    for (const Locator::Piece &piece : pieces)
    {
      const unsigned int n = 1 + unsigned(piece.length / parts.detail(piece.cell));
      for (unsigned int k = 0; k < n; ++k)
        add(piece.cell, in_cell({piece.from, piece.to, {}}, {1 - (k + 0.5) / n, (k + 0.5) / n, 0}),
            piece.length / n);
    }
    if (!mpi::any(!pieces.empty(), comm))
      add_line_outside(line);
  }

  /// Adds a polygon. Returns false if it covers none of the domain.
  bool add_polygon(const Polygon &polygon)
  {
    const double inside = add_ring(polygon.outer, 1);
    for (const Line &hole : polygon.holes)
      add_ring(hole, -1);
    return mpi::any(inside > 0, comm);
  }

  InputError missed(const Line &line) const
  {
    double least = std::numeric_limits<double>::infinity();
    for (const Point &point : samples(line))
      least = std::min(least, gap(point));
    return off_domain(origin, what, least, mesh.extent());
  }

  std::vector<Share> shares() const
  {
    std::vector<Share> all;
    double total = 0;
    const double scale = mpi::max(largest, comm);
    for (auto [place, weights] : sums)
    {
      // Only rounding takes a weight below what a point in the cell can have.
      const double least =
          reference_cell(mesh).least_lambda * std::abs(weights[0] + weights[1] + weights[2]);
      double sum = 0;
      for (double &weight : weights)
        sum += weight = std::max(weight, least);
      // What a hole leaves of its cells is rounding.
      if (sum <= 1e-12 * scale)
        continue;
      total += sum;
      all.push_back({place.first, weights, place.second});
    }
    total = mpi::sum(total, comm);
    if (total == 0)
      throw InputError(origin, what + " covers no part of the domain",
                       "Give a point, a line or a polygon within " + show_extent(mesh.extent()) +
                           ".");
    for (Share &share : all)
      for (double &weight : share.weights)
        weight /= total;
    return all;
  }

private:
  static Line samples(const Line &line)
  {
    return length(line) > 0 ? densified(line, length(line) / 256) : line;
  }

  double gap(const Point &point, const Locator::Hit &hit) const
  {
    return norm(mesh.point(hit.cell, hit.lambda) - point);
  }

  /// Returns the distance from a point to the whole mesh. Collective.
  double gap(const Point &point) const
  {
    return mpi::min(mesh.cells.empty() ? HUGE_VAL : gap(point, locator.nearest(point)), comm);
  }

  void add(unsigned int cell, const Corners &lambda, double measure)
  {
    if (cell >= n_owned_cells(mesh))
      return;
    Corners &sum = sums[{cell, parts.part_at(cell, mesh.point(cell, lambda))}];
    for (unsigned int i = 0; i < 3; ++i)
      sum[i] += measure * lambda[i];
    largest = std::max(largest, measure);
  }

  /// A line within a cell's width of the boundary is moved onto it.
  void add_line_outside(const Line &line)
  {
    bool near = false;
    for (const Segment &part : segments({samples(line)}))
    {
      const Point point = part.at(0.5);
      const double least = gap(point);
      if (mesh.cells.empty())
        continue;
      if (const Locator::Hit hit = locator.nearest(point);
          gap(point, hit) == least &&
          least <= std::sqrt(2 * mesh.area(hit.cell) / n_pieces(cell_shape(mesh))))
      {
        add(hit.cell, hit.lambda, part.length());
        near = true;
      }
    }
    if (!mpi::any(near, comm))
      throw missed(line);
  }

  /// Halves a triangle until it lies in one part of its cell.
  void add_triangle(unsigned int cell, std::array<Point, 3> corners, double measure)
  {
    const auto side = [&](unsigned int k) { return norm(corners[(k + 1) % 3] - corners[k]); };
    std::rotate(corners.begin(),
                corners.begin() + (side(0) >= std::max(side(1), side(2)) ? 0
                                   : side(1) >= side(2)                  ? 1
                                                                         : 2),
                corners.end());
    const auto &[a, b, c] = corners;
    if (side(0) <= parts.detail(cell))
      return add(cell, barycentric(mesh, cell, a + (1. / 3) * ((b - a) + (c - a))), measure);
    add_triangle(cell, {a, midpoint(a, b), c}, measure / 2);
    add_triangle(cell, {midpoint(a, b), b, c}, measure / 2);
  }

  double add_ring(const Line &ring, double sign)
  {
    const double orientation = signed_area(ring) < 0 ? -1 : 1;
    double total = 0;
    for (const unsigned int cell : locator.cells_near(bounds(ring)))
    {
      Line part = ring;
      const CellShape shape = cell_shape(mesh);
      for (unsigned int k = 0; k < n_corners(shape); ++k)
        part = clip(part, corner_position(mesh, cell, k), corner_position(mesh, cell, k + 1));
      for (std::size_t i = 2; i < part.size(); ++i)
      {
        const double measure = orientation * cross(part[i - 1] - part[0], part[i] - part[0]) / 2;
        add_triangle(cell, {part[0], part[i - 1], part[i]}, sign * measure);
        total += measure;
      }
    }
    return total;
  }

  std::string what;
  Origin origin;
  const Mesh &mesh;
  const Locator &locator;
  const CellParts &parts;
  const MPI_Comm comm;
  std::map<std::pair<unsigned int, unsigned int>, Corners> sums; ///< These go by cell and part.
  double largest = 0;
};
} // namespace

std::vector<Share> footprint(const Settings::Source &source, const Mesh &mesh,
                             const Locator &locator, const CellParts &parts)
{
  const Geometry &shapes = source.location;
  if (!shapes.points.empty() + !shapes.lines.empty() + !shapes.polygons.empty() > 1)
    throw InputError(shapes.origin, "source " + source.name + " mixes points, lines and polygons",
                     "Give each kind a Source subsection of its own, with its discharge.");

  Spreader spreader(source, mesh, locator, parts);
  const double radius = source.radius.value_or(0);
  for (const NamedPoint &point : shapes.points)
    if (radius <= 0 || !spreader.add_polygon(disc(point.point, radius)))
      spreader.add_point(point.point);
  for (const Line &line : shapes.lines)
    spreader.add_line(line);
  for (const Polygon &polygon : shapes.polygons)
    if (!spreader.add_polygon(polygon))
      throw spreader.missed(closed(polygon.outer));
  return spreader.shares();
}
} // namespace dwe
