#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/readers/mend.h>

#include <map>
#include <set>

namespace dwe
{
namespace
{
/// Finds the hanging nodes. It maps each side that has any to the open side that starts at the one
/// nearest to its middle.
std::map<unsigned int, unsigned int> find_hanging_nodes(const Mesh &mesh)
{
  std::vector<unsigned int> open;
  std::vector<Segment> edges;
  const std::vector<unsigned int> twins = find_twins(mesh);
  for (unsigned int side = 0; side < twins.size(); ++side)
    if (twins[side] == no_twin)
    {
      open.push_back(side);
      edges.push_back(segment(mesh, side));
    }

  const SegmentIndex index(edges);
  std::map<unsigned int, unsigned int> hanging;
  for (std::size_t e = 0; e < edges.size(); ++e)
  {
    const Segment &edge = edges[e];
    // A node that is nearer to an end is meant to be that end.
    double off_middle = 0.5 - 10 * touching_distance;
    for (const unsigned int o :
         index.meeting(widened(bounds(edge), touching_distance * edge.length())))
      if (const double off = std::abs(nearest_fraction(edge, edges[o].from) - 0.5);
          off < off_middle && open[o] / 3 != open[e] / 3 &&
          distance(edge, edges[o].from) <= touching_distance * edge.length() &&
          dot(edge.to - edge.from, edges[o].to - edges[o].from) <= 0)
      {
        off_middle = off;
        hanging[open[e]] = open[o];
      }
  }
  return hanging;
}
} // namespace

std::vector<unsigned int> split_at_hanging_nodes(Mesh &mesh)
{
  std::vector<unsigned int> parents;
  // A round splits each cell once. Twenty rounds bridge sizes of a million to one.
  constexpr int most_rounds = 20;
  for (int round = 0; round < most_rounds; ++round)
  {
    const std::map<unsigned int, unsigned int> hanging = find_hanging_nodes(mesh);
    if (hanging.empty())
      break;
    const std::vector<Mesh::Cell> before = mesh.cells;
    std::set<unsigned int> divided;
    for (const auto &[side, other] : hanging)
    {
      if (!divided.insert(side / 3).second)
        continue;
      Mesh::Cell second = before[side / 3];
      const auto put_node = [&, at = other](Mesh::Cell &cell, unsigned int corner)
      {
        cell.vertices[corner] = before[at / 3].vertices[at % 3];
        cell.bed[corner] = before[at / 3].bed[at % 3];
      };
      put_node(mesh.cells[side / 3], next_side(side) % 3);
      put_node(second, side % 3);
      mesh.cells.push_back(second);
      parents.push_back(side / 3);
    }
  }
  return parents;
}
} // namespace dwe
