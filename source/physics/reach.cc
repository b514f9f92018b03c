#include <dwe/base/median.h>
#include <dwe/base/subset.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/part.h>
#include <dwe/physics/reach.h>

#include <numeric>
#include <queue>

namespace dwe
{
namespace
{
/// A reach ends where its bed has changed by a river's depth, for the water feels about that far.
constexpr double enough_fall = 1;

/// A reach has at least so many points, so that one bump cannot decide.
constexpr std::size_t fewest_points = 10;

/// A reach stays within this share of the domain, short of the slopes that close a valley's head.
constexpr double most_of_domain = 0.75;

/// The outward normal times the length.
Point normal_of(const Mesh &mesh, unsigned int side)
{
  const Segment edge = segment(mesh, side);
  return {edge.to.y - edge.from.y, edge.from.x - edge.to.x};
}

/// The median of the slopes between pairs of points (Theil and Sen), which a bump does not move.
double median_slope(const std::vector<Point> &profile)
{
  // The pairs grow with the square of the points, so at most 300 points are taken.
  const std::size_t stride = 1 + profile.size() / 300;
  std::vector<double> slopes;
  for (std::size_t i = 0; i < profile.size(); i += stride)
    for (std::size_t j = i + stride; j < profile.size(); j += stride)
      slopes.push_back((profile[j].y - profile[i].y) / (profile[j].x - profile[i].x));
  if (slopes.empty())
    return 0;
  return median(slopes);
}

/// Follows the lowest way inland from a boundary.
class Thalweg
{
public:
  explicit Thalweg(const Mesh &mesh)
      : mesh(mesh), beds(mesh.vertices.size(), HUGE_VAL),
        cells_at(Lists<unsigned int>::collect(mesh.vertices.size(),
                                              [&](const auto &add)
                                              {
                                                for (unsigned int c = 0; c < mesh.cells.size(); ++c)
                                                  for (const unsigned int vertex :
                                                       mesh.cells[c].vertices)
                                                    add(vertex, c);
                                              }))
  {
    for (const Mesh::Cell &cell : mesh.cells)
      for (unsigned int i = 0; i < 3; ++i)
        beds[cell.vertices[i]] = std::min(beds[cell.vertices[i]], cell.bed[i]);
  }

  Reach measure(int boundary, const Indices &sides) const
  {
    Point outward;
    unsigned int mouth = first_vertex(mesh, sides[0]);
    for (const unsigned int side : sides)
    {
      outward = outward + normal_of(mesh, side);
      for (const unsigned int vertex :
           {first_vertex(mesh, side), first_vertex(mesh, next_side(side))})
        mouth = beds[vertex] < beds[mouth] ? vertex : mouth;
    }
    outward = (1 / norm(outward)) * outward;
    const std::vector<Point> points = profile(mouth, outward);
    return {boundary, outward, median_slope(points), points.back().x};
  }

private:
  /// Floods the ground from the mouth, lowest vertex first. Each vertex that lies farther inland
  /// than all before it gives a point (distance, bed).
  std::vector<Point> profile(unsigned int mouth, const Point &outward) const
  {
    const auto inland = [&](const Point &point)
    { return dot(mesh.vertices[mouth] - point, outward); };
    double extent = 0;
    for (const Point &vertex : mesh.vertices)
      extent = std::max(extent, inland(vertex));

    if (mesh.part)
      extent = std::min(extent, mesh.part->complete_inland);

    using Entry = std::pair<double, unsigned int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> shore;
    Subset seen(mesh.vertices.size());
    shore.emplace(beds[mouth], mouth);
    seen.insert(mouth);
    std::vector<Point> points{{0, beds[mouth]}};
    while (!shore.empty() && points.back().x < most_of_domain * extent &&
           (points.size() < fewest_points || std::abs(points.back().y - beds[mouth]) < enough_fall))
    {
      const unsigned int vertex = shore.top().second;
      shore.pop();
      // A vertex beside the last one would give a slope across the flow.
      const double spacing = 0.3 * std::sqrt(mesh.area(cells_at[vertex][0]));
      if (const double distance = inland(mesh.vertices[vertex]);
          distance > points.back().x + spacing)
        points.push_back({distance, beds[vertex]});
      for (const unsigned int c : cells_at[vertex])
        for (const unsigned int next : mesh.cells[c].vertices)
          if (!seen.contains(next))
          {
            seen.insert(next);
            shore.emplace(beds[next], next);
          }
    }
    return points;
  }

  const Mesh &mesh;
  std::vector<double> beds;
  Lists<unsigned int> cells_at;
};
} // namespace

std::vector<Reach> find_reaches(const Mesh &mesh, int boundary)
{
  Indices all;
  std::array<Indices, 4> by_compass;
  Point sum;
  double length = 0;
  for (unsigned int side = 0; side < 3 * mesh.cells.size(); ++side)
    if (mesh.cells[side / 3].boundary[side % 3] == boundary)
    {
      const Point n = normal_of(mesh, side);
      sum = sum + n;
      length += norm(n);
      all.push_back(side);
      by_compass[std::abs(n.x) > std::abs(n.y) ? (n.x > 0 ? 0 : 1) : (n.y > 0 ? 2 : 3)].push_back(
          side);
    }
  if (all.empty())
    return {};

  // A raster's staircase along a diagonal still faces one way: its normals sum to 0.71 of its
  // length.
  const Thalweg thalweg(mesh);
  if (norm(sum) > 0.7 * length)
    return {thalweg.measure(boundary, all)};
  std::vector<Reach> reaches;
  for (const Indices &sides : by_compass)
    if (!sides.empty())
      reaches.push_back(thalweg.measure(boundary, sides));
  return reaches;
}

double reach_slope(const std::vector<Reach> &reaches, int boundary, const Point &normal)
{
  const Reach *nearest = nullptr;
  for (const Reach &reach : reaches)
    if (reach.boundary == boundary &&
        (nearest == nullptr || dot(reach.outward, normal) > dot(nearest->outward, normal)))
      nearest = &reach;
  return nearest != nullptr ? nearest->slope : 0;
}
} // namespace dwe
