#include <dwe/base/mpi.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/part.h>
#include <dwe/subgrid/detention.h>

#include <queue>

namespace dwe
{
namespace
{
/// On ground that is flatter, the fall of the sheet's own surface drives it.
constexpr double least_sheet_slope = 1e-3;

/// Water that has gathered over more than this many cell sizes runs where the cell's own water
/// does. A horizontal surface holds little of a stream on a slope, so finite volumes leave more to
/// the sheet.
constexpr double longest_sheet = 2, longest_sheet_of_finite_volume = 8;

/// A way from one node to another or to the outside, and the level at which water first takes it.
struct Way
{
  unsigned int to;
  double level;
};

/// The lowest foot of those samples of a cell's side that @p counts(sample).
template <typename Counts>
double lowest_on_side(const Mesh &mesh, const Subgrid &subgrid, unsigned int cell,
                      unsigned int side, const Counts &counts)
{
  const auto [from, to] = cell_side(mesh, cell, side).ends;
  const double first = at_boundary_point(mesh.cells[cell].bed, from),
               last = at_boundary_point(mesh.cells[cell].bed, to);
  double level = HUGE_VAL;
  for (const Sample &sample : subgrid.cells[cell]->sides[side])
    if (counts(sample))
      level = std::min(level, first + sample.second * (last - first) + sample.foot);
  return level;
}

/// Lists the ways from each node. The last list is the outside's.
Lists<Way> ways_between_nodes(const Mesh &mesh, const Subgrid &subgrid, unsigned int n_nodes)
{
  const auto for_each_way = [&](const auto &add)
  {
    const auto any = [](const Sample &) { return true; };
    for (unsigned int c = 0; subgrid.links.empty() && c < n_owned_cells(mesh); ++c)
      for (unsigned int k = 0; k < n_sides(mesh, c); ++k)
        add(std::min(subgrid.neighbour(c, k), n_nodes),
            Way{c, lowest_on_side(mesh, subgrid, c, k, any)});

    for (unsigned int side = 0; side < 3 * subgrid.links.size(); ++side)
    {
      const unsigned int c = side / 3, twin = subgrid.twins[side];
      const auto &vertices = mesh.cells[c].vertices;
      const std::array<unsigned int, 2> ends{side % 3, next_side(side) % 3};
      double level = HUGE_VAL;
      for (const Sample &sample : subgrid.links[c].profiles[previous_side(side) % 3])
        level = std::min(level, mesh.cells[c].bed[0] + sample.foot);
      for (unsigned int end = 0; end < 2; ++end)
      {
        add(vertices[ends[end]], Way{vertices[ends[1 - end]], level});
        if (twin == no_twin)
          add(n_nodes, Way{vertices[subgrid.links[c].owners[ends[end]]],
                           lowest_on_side(mesh, subgrid, c, side % 3,
                                          [&](const Sample &sample)
                                          { return (sample.second < 0.5) == (end == 0); })});
      }
    }
  };
  return Lists<Way>::collect(n_nodes + 1, for_each_way);
}
} // namespace

/// Under the steady rain r, ground that drains the area a for each metre of its width carries
///   r a = K c(H) slope^gamma.
void add_detention(const FineTerrain &terrain, const Lattice &lattice, const Lattice::Node &node,
                   double weight, Detention &sum)
{
  const Drainage::Pixel &pixel = terrain.drainage_at(lattice.point(node));
  const SheetLaw &law = terrain.sheet_law;
  const double cell_size = lattice.n * std::sqrt(cross(lattice.along_i, lattice.along_j));
  const bool is_flat =
      terrain.settings.discretization.scheme == Settings::Discretization::Scheme::finite_volume;
  const double upstream = std::min<double>(
      pixel.upstream, (is_flat ? longest_sheet_of_finite_volume : longest_sheet) * cell_size);
  const double slope = std::max<double>(pixel.slope, least_sheet_slope);
  sum.sheet +=
      weight *
      std::pow(upstream / (node.conductivity * law.factor * std::pow(slope, terrain.law->gamma())),
               1 / law.alpha);

  if (const double depth = pixel.spill - node.level; depth > 0)
  {
    sum.volume += weight * depth;
    sum.area += weight;
    sum.catchment += weight * depth * pixel.supply;
    sum.depth = std::max(sum.depth, depth);
  }
}

/// A priority flood of the nodes gives the level down to which each would drain.
std::vector<double>
find_lost_hollows(const Mesh &mesh, const Subgrid &subgrid,
                  const std::function<void(std::vector<double> &)> &update_ghosts)
{
  const unsigned int n_nodes = subgrid.links.empty() ? mesh.cells.size() : mesh.vertices.size();
  const Lists<Way> ways = ways_between_nodes(mesh, subgrid, n_nodes);
  std::vector<double> spills(n_nodes + 1, HUGE_VAL);
  using Entry = std::pair<double, unsigned int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> shore;
  shore.emplace(spills[n_nodes] = -HUGE_VAL, n_nodes);
  while (mpi::any(!shore.empty(), comm_of(mesh)))
  {
    while (!shore.empty())
    {
      const auto [level, node] = shore.top();
      shore.pop();
      for (const Way &way : ways[node])
        if (const double reached = std::max(level, way.level); reached < spills[way.to])
          shore.emplace(spills[way.to] = reached, way.to);
    }

    // The flood goes on from the ghosts to which another rank has found a lower way.
    std::vector<double> told(spills.begin(), spills.end() - 1);
    if (update_ghosts)
      update_ghosts(told);
    for (unsigned int node = 0; node < n_nodes; ++node)
      if (told[node] < spills[node])
        shore.emplace(spills[node] = told[node], node);
  }

  std::vector<double> lost(n_nodes);
  for (unsigned int node = 0; node < n_nodes; ++node)
    if (const double volume = subgrid.detention(node).volume; volume > 0 && spills[node] < HUGE_VAL)
    {
      const double held = subgrid.links.empty()
                              ? subgrid.cells[node]->relief.mean_depth(
                                    shifted(scaled(mesh.cells[node].bed, -1), spills[node]))
                              : subgrid.vertices[node].relief.mean_depth(
                                    shifted({}, spills[node] - subgrid.vertices[node].bed));
      lost[node] = std::max(0.0, volume - held);
    }
  return lost;
}
} // namespace dwe
