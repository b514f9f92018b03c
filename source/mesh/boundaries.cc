#include <dwe/base/format.h>
#include <dwe/data/rasters/raster.h>
#include <dwe/mesh/barriers.h>
#include <dwe/mesh/boundaries.h>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/mesh/geometry/topology.h>

#include <algorithm>
#include <limits>
#include <utility>

namespace dwe
{
namespace
{
/// The boundary's edges, in order along its loops.
class DomainBoundary
{
public:
  /// The point of the boundary that is nearest to another.
  struct Foot
  {
    unsigned int edge;
    double position; ///< The distance of the point along its loop.
    double gap;
  };

  explicit DomainBoundary(const Mesh &mesh)
  {
    std::vector<Segment> all;
    for (const std::vector<unsigned int> &loop : outline_loops(mesh))
    {
      Loop added{static_cast<unsigned int>(edges.size()), static_cast<unsigned int>(loop.size()),
                 0};
      for (const unsigned int side : loop)
      {
        all.push_back(segment(mesh, side));
        edges.push_back(
            {side, static_cast<unsigned int>(loops.size()), added.length, all.back().length()});
        added.length += all.back().length();
      }
      loops.push_back(added);
    }
    index = SegmentIndex(std::move(all));
  }

  Foot foot(const Point &point) const
  {
    const unsigned int e = index.nearest(point);
    return {e, edges[e].start + nearest_fraction(index[e], point) * edges[e].length,
            distance(index[e], point)};
  }

  /// Adds to @p covered each edge's part of the shorter way between two feet, unless that is
  /// longer than @p limit.
  void cover(Foot from, Foot to, double limit, std::map<unsigned int, double> &covered) const
  {
    if (edges[from.edge].loop != edges[to.edge].loop)
      return;
    const Loop &loop = loops[edges[from.edge].loop];
    double way = std::remainder(to.position - from.position, loop.length);
    if (way < 0)
      std::swap(from, to);
    way = std::abs(way);
    if (way > limit)
      return;
    double offset = from.position - edges[from.edge].start;
    for (unsigned int e = from.edge; way > 0; e = loop.first + (e + 1 - loop.first) % loop.count)
    {
      const double part = std::min(way, edges[e].length - std::exchange(offset, 0));
      covered[e] += part;
      way -= part;
    }
  }

  struct Edge
  {
    unsigned int side;
    unsigned int loop;
    double start;
    double length;
  };
  std::vector<Edge> edges;

private:
  struct Loop
  {
    unsigned int first;
    unsigned int count;
    double length;
  };
  std::vector<Loop> loops;
  SegmentIndex index;
};

/// What a line covers of the boundary.
struct Shadow
{
  std::map<unsigned int, double> covered; ///< The covered length of each edge, in m.
  double near_length = 0; ///< The length of the line that lies within the snapping distance.
  double widest_gap = 0;  ///< The widest gap to the boundary along that length.
  Point nearest;          ///< The line's point that is nearest to the boundary.
  double least_gap = std::numeric_limits<double>::infinity();
};

/// Walks along the line and, in step with it, along the boundary, so that no edge of a staircase
/// is left out.
Shadow project(const Line &line, const DomainBoundary &domain_boundary, const Settings &settings)
{
  const double coarsening = std::exp2(settings.mesh.refinements);
  const double least_reach = snapping_distance(settings, line, 0);
  Shadow shadow;
  std::optional<DomainBoundary::Foot> last;
  Point last_point;
  const auto visit = [&](const Point &point, double step)
  {
    const DomainBoundary::Foot foot = domain_boundary.foot(point);
    const double edge_length = domain_boundary.edges[foot.edge].length;
    if (foot.gap < shadow.least_gap)
    {
      shadow.least_gap = foot.gap;
      shadow.nearest = point;
    }
    const double reach =
        std::max(least_reach, snapping_distance(settings, {}, coarsening * edge_length));
    if (foot.gap > 2 * reach)
      last.reset();
    if (foot.gap <= reach)
    {
      shadow.covered.emplace(foot.edge, 0);
      shadow.near_length += step;
      shadow.widest_gap = std::max(shadow.widest_gap, foot.gap);
      if (last)
        domain_boundary.cover(*last, foot, 4 * (norm(point - last_point) + last->gap + foot.gap),
                              shadow.covered);
      last = foot;
      last_point = point;
    }
    return std::max(edge_length, foot.gap) / 4;
  };

  double step = visit(line.front(), 0);
  for (const Segment &part : segments({line}))
    for (double done = 0; done < part.length();)
    {
      step = std::min(step, part.length() / 4);
      const double next = std::min(done + step, part.length());
      step = visit(part.at(next / part.length()), next - done);
      done = next;
    }
  return shadow;
}

InputError too_far(const Mesh &mesh, const Settings::Boundary &boundary, const Shadow &shadow)
{
  const std::string what = "boundary " + boundary.name;
  if (!Locator(mesh).find(shadow.nearest))
    return off_domain(boundary.location.origin, what, shadow.least_gap, mesh.extent());
  return {boundary.location.origin,
          what + " lies inside the domain, " + show(shadow.least_gap) +
              " m from its edge; the domain spans " + show_extent(mesh.extent()),
          "Draw the line along the edge. For an inflow inside the domain, use a Source."};
}

/// The edges of which the line covers at least half, or else the one of which it covers most.
std::vector<unsigned int> edges_under(const Line &line, const Settings::Boundary &boundary,
                                      const Mesh &mesh, const DomainBoundary &domain_boundary,
                                      const Settings &settings, Notes &notes)
{
  const Shadow shadow = project(line, domain_boundary, settings);
  if (shadow.covered.empty())
    throw too_far(mesh, boundary, shadow);

  std::vector<unsigned int> edges;
  double total = 0;
  std::pair<unsigned int, double> most = *shadow.covered.begin();
  for (const auto &[edge, part] : shadow.covered)
  {
    total += part;
    if (part > most.second)
      most = {edge, part};
    if (part >= 0.499 * domain_boundary.edges[edge].length)
      edges.push_back(edge);
  }
  if (total < 0.1 * shadow.near_length && length(line) > domain_boundary.edges[most.first].length)
    throw InputError(boundary.location.origin,
                     "boundary " + boundary.name + " runs across the domain's edge near " +
                         show(shadow.nearest) + ", not along it",
                     "Draw the line along the edge; the domain spans " +
                         show_extent(mesh.extent()) + ".");
  if (edges.empty())
    edges.push_back(most.first);

  const std::string subject = "Boundary " + boundary.name + ": ";
  if (shadow.near_length < 0.9 * length(line))
    notes.warnings.push_back(subject + show(length(line) - shadow.near_length, 3) +
                             " m of its line are far from the domain's edge, and are left out");
  else if (total > 1.8 * length(line))
    notes.warnings.push_back(subject + "its line of " + show(length(line), 3) +
                             " m is snapped to " + show(total, 3) + " m of the domain's edge");
  else if (shadow.widest_gap > 2 * domain_boundary.edges[most.first].length)
    notes.warnings.push_back(subject + "its line is up to " + show(shadow.widest_gap, 3) +
                             " m from the domain's edge");
  return edges;
}

void report(const Mesh &mesh, const DomainBoundary &domain_boundary, const Settings &settings,
            Notes &notes)
{
  std::vector<double> lengths(settings.boundaries.size());
  std::vector<unsigned int> counts(settings.boundaries.size());
  for (const DomainBoundary::Edge &edge : domain_boundary.edges)
    if (const int b = mesh.cells[edge.side / 3].boundary[edge.side % 3]; b != Mesh::no_boundary)
    {
      lengths[b] += edge.length;
      ++counts[b];
    }
  for (unsigned int b = 0; b < counts.size(); ++b)
  {
    const Settings::Boundary &boundary = settings.boundaries[b];
    if (counts[b] == 0)
      throw InputError(boundary.location.origin,
                       "boundary " + boundary.name +
                           " has no edge left: later Boundary subsections or holes take them all",
                       "Later subsections win, so put general ones such as `all` first.");
    notes.facts.push_back("Boundary " + boundary.name + " (" + boundary.type +
                          "): " + show(lengths[b]) + " m in " + std::to_string(counts[b]) +
                          (counts[b] == 1 ? " edge" : " edges"));
  }
}
} // namespace

double snapping_distance(const Settings &settings, const Line &line, double edge_length)
{
  const auto *const raster = dynamic_cast<const RasterField *>(settings.terrain.elevation.get());
  return std::max({2 * edge_length, length(line) / 10, raster ? 2 * raster->pixel_size() : 0});
}

void assign_boundaries(Mesh &mesh, const Settings &settings, Notes &notes)
{
  if (settings.boundaries.empty())
    return;
  const DomainBoundary domain_boundary(mesh);
  for (int b = 0; b < static_cast<int>(settings.boundaries.size()); ++b)
  {
    const auto take = [&](const DomainBoundary::Edge &edge)
    {
      int &owner = mesh.cells[edge.side / 3].boundary[edge.side % 3];
      owner = std::max(owner, b);
    };
    const Settings::Boundary &boundary = settings.boundaries[b];
    if (boundary.location.all)
      std::for_each(domain_boundary.edges.begin(), domain_boundary.edges.end(), take);
    std::vector<Line> lines = drawn_lines(boundary.location.geometry);
    for (const NamedPoint &point : boundary.location.geometry.points)
      lines.push_back({point.point});
    for (const Line &line : lines)
      for (const unsigned int edge :
           edges_under(line, boundary, mesh, domain_boundary, settings, notes))
        take(domain_boundary.edges[edge]);
  }
  report(mesh, domain_boundary, settings, notes);
}
} // namespace dwe
