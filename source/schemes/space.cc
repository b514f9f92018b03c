#include <dwe/base/mpi.h>
#include <dwe/base/subset.h>
#include <dwe/base/threads.h>
#include <dwe/cut_cell/moments.h>
#include <dwe/discretization/partition.h>
#include <dwe/mesh/part.h>
#include <dwe/schemes/fine_flood.h>
#include <dwe/schemes/forcing/land_stores.h>
#include <dwe/schemes/initial_water.h>
#include <dwe/schemes/space.h>

#include <dwe/subgrid/subgrid.h>
#include <limits>
#include <numeric>

namespace dwe
{
namespace
{
/// Fewer cells than this take less time than handing them to another thread.
constexpr std::size_t cells_a_task = 200;

class DgSpace final : public Space
{
public:
  DgSpace(const Problem &problem, const Mesh &mesh) : problem(problem), mesh(mesh) {}

  std::size_t n_nodes() const override { return mesh.cells.size(); }
  std::vector<double> initial_values() const override
  {
    return InitialWater(problem.settings, mesh).linear_in_cells(problem);
  }

  void present(const State &state, const Indices &nodes, Flood &flood) const override
  {
    flood.changed = nodes;
    for (const unsigned int c : nodes)
      flood.v[c] = load<3>(state.solution().begin() + 3 * c);
  }

private:
  const Problem &problem;
  const Mesh &mesh;
};

class PoolSpace final : public Space
{
public:
  PoolSpace(const Problem &problem, const Mesh &mesh) : problem(problem), mesh(mesh) {}

  std::size_t n_nodes() const override { return n_pools(mesh); }
  std::vector<double> initial_values() const override
  {
    return InitialWater(problem.settings, mesh).in_pools(problem);
  }

  void present(const State &state, const Indices &nodes, Flood &flood) const override
  {
    flood.changed.clear();
    for (const unsigned int node : nodes)
      if (flood.changed.empty() || flood.changed.back() != cell_of(mesh, node))
        flood.changed.push_back(cell_of(mesh, node));
    const GhostedVector *const sheets = state.find(LandStores::sheet_field().name);
    parallel_for_each(flood.changed, cells_a_task,
                      [&](unsigned int c)
                      {
                        set_fine_water(c, state.solution().begin(),
                                       sheets != nullptr ? sheets->begin() : nullptr, flood);
                      });
  }

private:
  const Problem &problem;
  const Mesh &mesh;
};

class VoronoiSpace final : public Space
{
public:
  VoronoiSpace(const Problem &problem, const Mesh &mesh)
      : problem(problem), mesh(mesh), beds(lowest_beds(mesh)), around(corners_at_vertices(mesh))
  {
  }

  std::size_t n_nodes() const override { return mesh.vertices.size(); }

  std::vector<double> initial_values() const override
  {
    const InitialWater water(problem.settings, mesh);

    // A vertex on the edge of a zone takes the mean of the water on its lowest ground.
    std::vector<double> v(n_nodes()), area(v.size());
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    {
      const Corners depth = water.at_corners(c);
      for (unsigned int i = 0; i < 3; ++i)
        if (const unsigned int node = mesh.cells[c].vertices[i]; mesh.cells[c].bed[i] == beds[node])
        {
          area[node] += mesh.area(c);
          v[node] += mesh.area(c) / area[node] *
                     (std::max(depth[i], problem.regularization.dry_depth) - v[node]);
        }
    }
    return v;
  }

  void present(const State &state, const Indices &nodes, Flood &flood) const override
  {
    Subset cells(mesh.cells.size());
    for (const unsigned int node : nodes)
      for (const unsigned int corner : around[node])
        cells.insert(corner / 3);
    cells.list(flood.changed);
    for (const unsigned int c : flood.changed)
      flood.v[c] = interpolant(state.solution().begin(), mesh.cells[c]);
  }

private:
  /// Returns the paper's P1 interpolant, except that water does not climb toward a dry vertex on a
  /// bank.
  Corners interpolant(const double *const v, const Mesh::Cell &cell) const
  {
    Corners depth;
    for (unsigned int i = 0; i < 3; ++i)
      depth[i] = v[cell.vertices[i]] - (cell.bed[i] - beds[cell.vertices[i]]);
    const unsigned int deepest = std::max_element(depth.begin(), depth.end()) - depth.begin();
    if (depth[deepest] <= 0)
      return {};

    // A vertex with less than this share of the deepest one's water has only a film.
    constexpr double dry_share = 0.01;
    for (unsigned int i = 0; i < 3; ++i)
      if (depth[i] < dry_share * depth[deepest])
        depth[i] = std::min(depth[i], depth[deepest] + (cell.bed[deepest] - cell.bed[i]));
    return depth;
  }

  const Problem &problem;
  const Mesh &mesh;
  std::vector<double> beds;
  Lists<unsigned int> around;
};
} // namespace

void Space::present_all(const State &state, Flood &flood) const
{
  flood.mesh = state.mesh();
  flood.v.resize(flood.mesh->cells.size());
  flood.fine.resize(flood.mesh->subgrid ? flood.v.size() : 0);
  flood.pools.resize(flood.mesh->subgrid ? n_nodes() : 0);
  Indices nodes(n_nodes());
  std::iota(nodes.begin(), nodes.end(), 0);
  present(state, nodes, flood);
}

std::unique_ptr<Space> make_space(const Problem &problem, const Mesh &mesh)
{
  if (problem.has_pools)
    return std::make_unique<PoolSpace>(problem, mesh);
  if (problem.has_finite_volumes())
    return std::make_unique<VoronoiSpace>(problem, mesh);
  return std::make_unique<DgSpace>(problem, mesh);
}

State initial_state(const Problem &problem, const LocalCells &cells, MPI_Comm comm,
                    const Archive *checkpoint)
{
  State state(cells, problem.has_voronoi_cells() ? 1 : 3, comm, checkpoint);
  if (checkpoint != nullptr)
    return state;
  GhostedVector &solution = state.solution();
  mpi::with_shared_errors(comm,
                          [&]
                          {
                            if (solution.locally_owned_size() > 0)
                              std::copy_n(
                                  make_space(problem, *cells.mesh)->initial_values().begin(),
                                  solution.locally_owned_size(), solution.begin());
                          });
  solution.update_ghost_values();
  return state;
}

double greatest_initial_depth(const Settings &settings, const Mesh &mesh)
{
  const InitialWater water(settings, mesh);
  double greatest = 0;
  mpi::with_shared_errors(comm_of(mesh),
                          [&]
                          {
                            for (unsigned int c = 0; c < n_owned_cells(mesh); ++c)
                              greatest = std::max(greatest, water.greatest_depth(c));
                          });
  return mpi::max(greatest, comm_of(mesh));
}

std::vector<double> lowest_beds(const Mesh &mesh)
{
  std::vector<double> beds(mesh.vertices.size(), std::numeric_limits<double>::infinity());
  for (const Mesh::Cell &cell : mesh.cells)
    for (unsigned int i = 0; i < 3; ++i)
      beds[cell.vertices[i]] = std::min(beds[cell.vertices[i]], cell.bed[i]);
  return beds;
}
} // namespace dwe
