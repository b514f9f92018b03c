#include <dwe/schemes/dg/dg_storage.h>
#include <dwe/schemes/fine_flood.h>
#include <dwe/schemes/pools/pool_assembly.h>

namespace dwe
{
namespace
{
/// The Storage of pools, each of which has a Relief.
class PoolStorage final : public DgStorage
{
public:
  explicit PoolStorage(Scheme &scheme)
      : DgStorage(scheme), subgrid(*scheme.offline_data.mesh.subgrid)
  {
    scheme.highest_levels.resize(scheme.layout.n_nodes);
  }

  /// The Forcing has put the demand where the water is, so the share is min(1, the greatest depth /
  /// sink depth).
  void availability(unsigned int node, double *share, double *derivative) const override
  {
    const double fade = scheme.problem.regularization.sink_depth,
                 depth = scheme.depth_range(node).deepest;
    std::fill_n(share, 3, std::clamp(depth / fade, 0.0, 1.0));
    const Corners lambda = depth > 0 && depth < fade
                               ? storage_of(node).deepest_sample(values(node)).lambda()
                               : Corners{};
    for (unsigned int k = 0; k < 9; ++k)
      derivative[k] = lambda[k % 3] / fade;
  }

private:
  const Relief &storage_of(unsigned int node) const override { return subgrid.pool(node).relief; }

  Corners measure(unsigned int node, double g, Block<3> &derivative) override
  {
    const Relief::Survey water =
        storage_of(node).survey(values(node), scheme.bed(node), g, derivative);
    scheme.depth_ranges[node] = water.depth_range;
    scheme.highest_levels[node] = water.highest_level;
    return water.moments;
  }

  const Subgrid &subgrid;
};
} // namespace

void set_up_pools(Scheme &scheme, const Discretization<2> &discretization,
                  const Placement &placement, State &state)
{
  const Problem &problem = scheme.problem;
  const Mesh &mesh = scheme.offline_data.mesh;
  scheme.flow_threshold = problem.regularization.delta_1;
  // In a pit the volume grows three times as fast as the depth, relatively. And a pool's water lies
  // in so small a part of it that its rate is no linear function.
  scheme.volume_per_depth = 3;
  scheme.rule_for_rates = TransferRule::amount_by_water();
  for (unsigned int node = 0; node < scheme.layout.n_nodes; ++node)
  {
    scheme.area.push_back(area_of_pool(mesh, node));
    scheme.error_areas.push_back(std::sqrt(scheme.area.back() * mesh.area(cell_of(mesh, node))));
  }

  mpi::with_shared_errors(
      scheme.layout.comm,
      [&] { scheme.joints = std::make_unique<Joints>(problem, scheme.offline_data); });
  std::vector<CouplingGraph::Pair> pairs;
  for (const Joint &joint : scheme.joints->list)
    if (joint.is_interior())
      pairs.emplace_back(joint.nodes[0], joint.nodes[1]);
  set_up_linear_nodes(scheme, placement, std::move(pairs));

  const auto site = [&](unsigned int unknown)
  {
    const unsigned int node = unknown / 3;
    return Forcing::Site{centre_of_pool(mesh, node),
                         scheme.layout.is_owned(node) ? scheme.area[node] / 3 : 0,
                         mesh.cells[cell_of(mesh, node)].region};
  };
  set_up_forcing(scheme, placement, state, site);

  scheme.storage = std::make_unique<PoolStorage>(scheme);
  set_up_safeguards(scheme);
  const GhostedVector &drives = state.field(drive_field());
  if (problem.settings.solver.assembly == Settings::Solver::Assembly::mesh_loop)
    scheme.assembly = make_pool_loop_assembly(scheme, drives, discretization);
  else
    scheme.assembly = std::make_unique<PoolAssembly>(scheme, drives);
}
} // namespace dwe
