#include <dwe/base/format.h>
#include <dwe/mesh/generator/drawing.h>
#include <dwe/mesh/generator/layout.h>
#include <dwe/mesh/geometry/geos.h>
#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/mesh/limits.h>

#include <algorithm>
#include <set>

namespace dwe
{
namespace
{
/// Cells are at most this many times as long as a gap or an edge beside them.
constexpr double longest_stretch = 3;
/// Even a hair-thin shape does not bring the cells below this part of the local size.
constexpr double finest_detail = 1. / 32;

struct ByEnds
{
  bool operator()(const Segment &a, const Segment &b) const
  {
    const auto key = [](const Segment &s) {
      return std::minmax({std::pair(s.from.x, s.from.y), std::pair(s.to.x, s.to.y)});
    };
    return key(a) < key(b);
  }
};

/// Tells what lies at a point of a drawing.
class Painter
{
public:
  Painter(const Drawing &drawing, const Settings &settings)
      : drawing(drawing), settings(settings), outline(drawing.outline),
        polygons(drawing.zone_polygons), seen(drawing.zone_polygons.size())
  {
  }

  /// Returns the zones at a point, or none off the domain and in holes.
  std::optional<ZoneSet> zones_at(const Point &point)
  {
    if (outline.containing(point).empty())
      return std::nullopt;
    const std::vector<unsigned int> over = polygons.containing(point);
    for (const unsigned int p : over)
      seen[p] = true;
    const ZoneSet zones = zones_of(over, drawing.zone_of_polygon, settings);
    regions.insert(zones);
    return is_hole(zones, settings) ? std::nullopt : std::optional(zones);
  }

  /// Refuses zones that were met nowhere, and notes polygons that were not.
  void account(const std::vector<Polygon> &domain, Notes &notes) const
  {
    require_all_zones({regions.begin(), regions.end()}, domain, settings);
    std::vector<std::size_t> used(settings.zones.size());
    for (std::size_t p = 0; p < seen.size(); ++p)
      used[drawing.zone_of_polygon[p]] += seen[p];
    for (std::size_t z = 0; z < used.size(); ++z)
      if (const std::size_t all = settings.zones[z].location.geometry.polygons.size();
          used[z] < all)
        notes.warnings.push_back("Zone " + settings.zones[z].name + ": " +
                                 std::to_string(all - used[z]) + " of its " + std::to_string(all) +
                                 " polygons lie outside the domain, or are too thin to mesh");
  }

private:
  const Drawing &drawing;
  const Settings &settings;
  PolygonIndex outline;
  PolygonIndex polygons;
  std::vector<bool> seen;
  std::set<ZoneSet> regions;
};

/// The edges that the mesh must follow, with the smaller of the cell sizes on their two sides.
using Edges = std::map<Segment, double, ByEnds>;

/// Leaves out the edges that divide nothing, such as walls inside a block of houses.
Edges needed_edges(const Drawing &drawing, Painter &painter, double size, const Settings &settings)
{
  const std::vector<Segment> breaklines = segments(drawing.breaklines);
  std::set<Segment, ByEnds> all(breaklines.begin(), breaklines.end());
  for (const std::vector<Polygon> *polygons : {&drawing.outline, &drawing.zone_polygons})
    for (const Segment &side : sides(*polygons))
      all.insert(side);

  std::map<Segment, std::vector<ZoneSet>, ByEnds> beside;
  for (const Enclosure &enclosure : enclosures({all.begin(), all.end()}))
    if (const std::optional<ZoneSet> zones = painter.zones_at(enclosure.inside))
      for (const Segment &side : sides({enclosure.polygon}))
        beside[side].push_back(*zones);

  Edges edges;
  const auto size_in = [&](const ZoneSet &zones) { return local_size(zones, settings, size); };
  for (const auto &[side, zones] : beside)
    if (zones.size() == 1 || zones.front() != zones.back())
      edges[side] = std::min(size_in(zones.front()), size_in(zones.back()));
  for (const Segment &edge : breaklines)
    if (const auto found = beside.find(edge); found != beside.end())
      edges.emplace(edge, size_in(found->second.front()));
    else if (const std::optional<ZoneSet> zones = painter.zones_at(edge.at(0.5)))
      edges.emplace(edge, size_in(*zones));
  return edges;
}

std::vector<Segment> keys(const Edges &edges)
{
  std::vector<Segment> all;
  for (const auto &[edge, size] : edges)
    all.push_back(edge);
  return all;
}

/// Joins edges that continue each other in a straight line, so that the mesher is free to space
/// its vertices evenly.
void join_straight_edges(Edges &edges, const Line &pinned)
{
  std::map<Point, std::set<Point, ByPosition>, ByPosition> neighbours;
  for (const auto &[edge, size] : edges)
  {
    neighbours[edge.from].insert(edge.to);
    neighbours[edge.to].insert(edge.from);
  }
  const std::set<Point, ByPosition> fixed(pinned.begin(), pinned.end());
  for (const auto &[point, others] : neighbours)
  {
    const Segment joined{*others.begin(), *others.rbegin()};
    if (others.size() != 2 || fixed.count(point) > 0 || edges.count(joined) > 0 ||
        distance(joined, point) > 4 * rounding(point) + 1e-10 * joined.length())
      continue;
    edges[joined] = edges.at({point, joined.from});
    for (const auto &[end, far_end] :
         {std::pair(joined.from, joined.to), std::pair(joined.to, joined.from)})
    {
      edges.erase({point, end});
      neighbours[end].erase(point);
      neighbours[end].insert(far_end);
    }
  }
}

/// The fine sides of changes in size, short edges, and narrow gaps between edges.
std::vector<Layout::Detail> find_details(const Edges &edges, double coarsest)
{
  const SegmentIndex index(keys(edges));
  std::vector<Layout::Detail> details;
  for (const auto &entry : edges)
  {
    const Segment &edge = entry.first;
    const double size = entry.second;
    const auto add = [&](const Segment &place, double wanted)
    {
      if (wanted < size)
        details.push_back({place, std::max(wanted, finest_detail * size)});
    };
    const auto wanted_at = [&](const Point &point)
    {
      double gap = size;
      for (const unsigned int e : index.within(size / longest_stretch, point))
        if (const Segment &other = index[e];
            std::min({norm(other.from - edge.from), norm(other.from - edge.to),
                      norm(other.to - edge.from), norm(other.to - edge.to)}) > 0)
          gap = std::min(gap, distance(other, point));
      return longest_stretch * gap;
    };

    if (size < coarsest)
      details.push_back({edge, size});
    add(edge, longest_stretch * edge.length());
    const Line points = densified({edge.from, edge.to}, size / 2);
    double before = size;
    for (std::size_t i = 0; i < points.size(); ++i)
    {
      const double here = wanted_at(points[i]);
      add({points[i], points[i]}, here);
      if (i > 0)
        add({points[i - 1], points[i]}, std::max(before, here));
      before = here;
    }
  }
  return details;
}

void add_inner_edges(std::vector<Layout::Face> &faces, Edges edges)
{
  std::vector<Polygon> polygons;
  polygons.reserve(faces.size());
  for (const Layout::Face &face : faces)
    polygons.push_back(face.polygon);
  for (const Segment &side : sides(polygons))
    edges.erase(side);
  const PolygonIndex index(polygons);
  for (const auto &[edge, size] : edges)
    for (const unsigned int face : index.containing(edge.at(0.5)))
      faces[face].inner_edges.push_back(edge);
}

void check_cell_counts(const std::vector<Layout::Face> &faces, const Settings &settings)
{
  double total = 0;
  std::pair<double, std::string> most;
  for (const Layout::Face &face : faces)
  {
    std::string key = "Mesh/Size";
    for (const unsigned int z : face.zones)
      if (settings.zones[z].mesh_size)
        key = "Zone " + settings.zones[z].name + "/Mesh size";
    const double cells = cells_to_cover(area(face.polygon), face.size);
    total += cells;
    most = std::max(most, {cells, key});
  }
  check_cell_count(total, most.second, settings);
  if (total > most_generated_cells)
    throw InputError(settings.origin(most.second),
                     most.second + " would give about " + show(total, 2) +
                         " cells; the limit before refinement is " +
                         show(most_generated_cells / 1e6) + " million",
                     "Double the sizes and add one to Refinements, which is far quicker.");
}
} // namespace

Layout lay_out(const std::vector<Polygon> &outline, double size, const Settings &settings,
               Notes &notes)
{
  const Drawing drawing = draw(outline, size, settings);
  Painter painter(drawing, settings);
  Edges edges = needed_edges(drawing, painter, size, settings);
  if (edges.empty())
    throw nothing_left(settings);
  painter.account(outline, notes);
  join_straight_edges(edges, drawing.boundary_ends);

  Layout layout;
  double coarsest = 0;
  for (Enclosure &enclosure : enclosures(keys(edges)))
    if (const std::optional<ZoneSet> zones = painter.zones_at(enclosure.inside))
    {
      layout.faces.push_back(
          {std::move(enclosure.polygon), *zones, local_size(*zones, settings, size), {}});
      coarsest = std::max(coarsest, layout.faces.back().size);
    }
  check_cell_counts(layout.faces, settings);
  add_inner_edges(layout.faces, edges);
  layout.details = find_details(edges, coarsest);
  return layout;
}
} // namespace dwe
