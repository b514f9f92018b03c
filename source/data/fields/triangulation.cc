#include <dwe/data/fields/triangulation.h>
#include <dwe/data/vectors/shapes.h>

#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/polygon/voronoi.hpp>

#include <algorithm>
#include <numeric>

namespace dwe::input
{
namespace
{
/// Boost's Voronoi builder takes 32 bits, and twice a triangle's area then fits into 64.
constexpr double lattice_steps = 1 << 30;

using TreePoint = boost::geometry::model::point<double, 2, boost::geometry::cs::cartesian>;
using TreeItem = std::pair<TreePoint, unsigned int>;

template <typename Node>
std::int64_t twice_area(const Node &a, const Node &b, const Node &c)
{
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}
} // namespace

struct SurveyTriangles::Index
{
  boost::geometry::index::rtree<TreeItem, boost::geometry::index::linear<16>> tree;
};

SurveyTriangles::SurveyTriangles(std::vector<SpotLevel> given)
{
  Line places;
  places.reserve(given.size());
  for (const SpotLevel &spot : given)
    places.push_back(spot.point);
  extent = bounds(places);
  const Point span = extent.upper - extent.lower;
  spacing = std::max({span.x, span.y, 1e-9}) / lattice_steps;

  std::vector<std::pair<Node, unsigned int>> order;
  order.reserve(given.size());
  for (const Point &place : places)
    order.emplace_back(node_of(place), order.size());
  std::sort(order.begin(), order.end());
  std::vector<TreeItem> items;
  for (std::size_t first = 0, end = 0; first < order.size(); first = end)
  {
    double sum = 0;
    for (end = first; end < order.size() && order[end].first == order[first].first; ++end)
      sum += given[order[end].second].level;
    const Point &place = places[order[first].second];
    items.emplace_back(TreePoint(place.x, place.y), spots.size());
    spots.push_back({place, sum / double(end - first)});
    nodes.push_back(order[first].first);
  }
  triangulate();
  find_neighbours();
  index = std::make_unique<Index>(Index{{items.begin(), items.end()}});
}

SurveyTriangles::~SurveyTriangles() = default;

SurveyTriangles::Node SurveyTriangles::node_of(const Point &point) const
{
  return {std::llround((point.x - extent.lower.x) / spacing),
          std::llround((point.y - extent.lower.y) / spacing)};
}

/// The cells round each vertex of the Voronoi diagram are the corners of a triangle, or of a
/// polygon in a circle.
void SurveyTriangles::triangulate()
{
  boost::polygon::default_voronoi_builder builder;
  for (const Node &node : nodes)
    builder.insert_point(static_cast<int>(node[0]), static_cast<int>(node[1]));
  boost::polygon::voronoi_diagram<double> diagram;
  builder.construct(&diagram);
  for (const auto &vertex : diagram.vertices())
  {
    const auto *const first = vertex.incident_edge();
    const auto corner = [](const auto *edge)
    { return static_cast<unsigned int>(edge->cell()->source_index()); };
    for (const auto *edge = first->rot_next(); edge->rot_next() != first; edge = edge->rot_next())
    {
      const Triangle triangle{corner(first), corner(edge), corner(edge->rot_next())};
      if (twice_area(nodes[triangle[0]], nodes[triangle[1]], nodes[triangle[2]]) > 0)
        triangles.push_back(triangle);
    }
  }
}

void SurveyTriangles::find_neighbours()
{
  // The sides that leave each spot, as linked lists.
  std::vector<unsigned int> first(spots.size(), none), next(3 * triangles.size());
  for (unsigned int side = 0; side < next.size(); ++side)
    next[side] = std::exchange(first[triangles[side / 3][side % 3]], side);
  neighbours.assign(triangles.size(), {none, none, none});
  for (unsigned int side = 0; side < next.size(); ++side)
    for (unsigned int back = first[triangles[side / 3][(side + 1) % 3]]; back != none;
         back = next[back])
      if (triangles[back / 3][(back + 1) % 3] == triangles[side / 3][side % 3])
        neighbours[side / 3][side % 3] = back / 3;
  for (const unsigned int side : first)
    triangle_at.push_back(side == none ? none : side / 3);
}

const SpotLevel &SurveyTriangles::nearest(const Point &point) const
{
  TreeItem item;
  index->tree.query(boost::geometry::index::nearest(TreePoint(point.x, point.y), 1), &item);
  return spots[item.second];
}

std::optional<SurveyTriangles::Place> SurveyTriangles::locate(const Point &point) const
{
  if (!(point.x >= extent.lower.x && point.x <= extent.upper.x && point.y >= extent.lower.y &&
        point.y <= extent.upper.y))
    return std::nullopt;
  // Most points lie near the last. But on a side, the triangle must not depend on earlier ones.
  constexpr std::size_t short_walk = 16;
  const Node node = node_of(point);
  std::optional<Place> place = walk(last_triangle, node, short_walk);
  if (!place || place->on_side)
    place = walk(triangle_at[&nearest(point) - spots.data()], node, triangles.size());
  last_triangle = place ? place->triangle : last_triangle;
  return place;
}

/// In a Delaunay triangulation, a walk toward a point never comes back to a triangle.
std::optional<SurveyTriangles::Place> SurveyTriangles::walk(unsigned int from, const Node &node,
                                                            std::size_t most_steps) const
{
  for (unsigned int t = from; t != none && most_steps-- > 0;)
  {
    const Triangle &corners = triangles[t];
    std::array<double, 3> areas{}; // Beside each side.
    for (unsigned int i = 0; i < 3; ++i)
      areas[i] = double(twice_area(nodes[corners[i]], nodes[corners[(i + 1) % 3]], node));
    const auto least = std::min_element(areas.begin(), areas.end());
    if (*least < 0)
    {
      t = neighbours[t][least - areas.begin()];
      continue;
    }
    const double base = spots[corners[0]].level;
    const double rise =
        areas[2] * (spots[corners[1]].level - base) + areas[0] * (spots[corners[2]].level - base);
    return Place{t, base + rise / (areas[0] + areas[1] + areas[2]), *least == 0};
  }
  return std::nullopt;
}

std::array<double, 3> SurveyTriangles::side_lengths(unsigned int triangle) const
{
  const auto &[a, b, c] = triangles[triangle];
  return {norm(spots[b].point - spots[a].point), norm(spots[c].point - spots[b].point),
          norm(spots[a].point - spots[c].point)};
}

Line SurveyTriangles::hull() const
{
  std::map<unsigned int, unsigned int> next;
  for (unsigned int side = 0; side < 3 * triangles.size(); ++side)
    if (neighbours[side / 3][side % 3] == none)
      next[triangles[side / 3][side % 3]] = triangles[side / 3][(side + 1) % 3];
  Line ring;
  for (unsigned int spot = next.begin()->first; ring.size() < next.size(); spot = next.at(spot))
    ring.push_back(spots[spot].point);
  return ring;
}
} // namespace dwe::input
