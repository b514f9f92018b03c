#include <dwe/base/block.h>
#include <dwe/schemes/dg/tilt_control.h>
#include <dwe/schemes/dg/tilt_damping.h>
#include <dwe/schemes/pools/joints.h>
#include <dwe/schemes/structures/structure_flow.h>

namespace dwe
{
void set_up_forcing(Scheme &scheme, const Placement &placement, State &state,
                    const Forcing::Sites &sites)
{
  LandStores stores(scheme.problem.settings, scheme.layout, state);
  mpi::with_shared_errors(scheme.layout.comm,
                          [&]
                          {
                            scheme.forcing = std::make_unique<Forcing>(
                                scheme.problem, scheme.offline_data, placement, scheme.layout,
                                scheme.joints.get(), sites, std::move(stores));
                          });
}

Scheme::Scheme(const Problem &problem, const Discretization<2> &discretization,
               const OfflineData<2> &offline_data, const Placement &placement, State &state)
    : problem(problem), offline_data(offline_data),
      layout(problem.has_voronoi_cells() ? offline_data.vertex_layout : offline_data.pool_layout),
      vertex_layout(offline_data.vertex_layout), solution(layout.partitioner),
      moments(layout.n_unknowns()), net_outflow(moments.size())
{
  solution.update_ghost_values();
  for (std::size_t f = 0; f < offline_data.faces.size() && !placement.crests.empty(); ++f)
  {
    const FaceGeometry &face = offline_data.faces[f];
    const unsigned int side =
        3 * offline_data.cell_layout.whole_index[face.cells[0]] + face.sides[0];
    crests.push_back(face.is_interior() &&
                     std::binary_search(placement.crests.begin(), placement.crests.end(), side));
  }
  crests.resize(placement.sills.empty() ? crests.size() : offline_data.faces.size());
  for (const Sill &sill : placement.sills)
    if (const unsigned int f = offline_data.cells[sill.cell].faces[sill.side];
        offline_data.faces[f].is_interior() && offline_data.faces[f].cells[0] == sill.cell)
    {
      crests[f] = true;
      sills[f] = sill;
    }

  if (problem.has_pools)
    set_up_pools(*this, discretization, placement, state);
  else if (problem.has_finite_volumes())
    set_up_finite_volumes(*this, placement, state);
  else
    set_up_dg(*this, discretization, placement, state);
  Assert(forcing && storage && assembly, ExcMessage("A scheme needs all three parts."));
  AssertDimension(area.size(), layout.n_nodes);
  if (problem.structures.empty())
    return;
  auto with_structures =
      std::make_unique<StructureFlow>(*this, std::move(assembly), placement.links);
  structures = with_structures.get();
  assembly = std::move(with_structures);
}

Scheme::~Scheme() = default;

void Scheme::set_time(double time, double supply_time)
{
  mpi::with_shared_errors(layout.comm,
                          [&]
                          {
                            forcing->set_time(time, supply_time);
                            if (structures != nullptr)
                              structures->set_time(supply_time);
                          });
  storage->impose_boundary_values();
  if (tilt_control)
    tilt_control->begin_stage();
}

bool Scheme::update_net_outflow(unsigned int node)
{
  Assert(layout.is_owned(node), ExcMessage("A ghost's fluxes are not all known."));
  double *const outflow = layout.at(net_outflow, node);
  const bool flows = assembly->sum_fluxes(node, outflow);
  for (unsigned int i = 0; i < layout.block; ++i)
    outflow[i] -= layout.at(forcing->gain, node)[i];
  if (!has_demand(node))
    return flows;
  const Corners share = availability(node);
  for (unsigned int i = 0; i < layout.block; ++i)
    outflow[i] += share[i] * layout.at(forcing->demand, node)[i];
  return flows || volume(node) > 0;
}

void Scheme::linearize(unsigned int node, double weight, double *blocks) const
{
  Assert(layout.is_owned(node), ExcMessage("A ghost's fluxes are not all known."));
  const unsigned int block = layout.block;
  std::fill_n(blocks, block * block * (1 + neighbours[node].size()), 0.0);
  assembly->linearize(node, weight, blocks);
  storage->add_derivative(node, blocks);
  if (!has_demand(node))
    return;
  Corners share;
  Block<3> derivative;
  storage->availability(node, share.data(), derivative.data());
  const double *const demand = layout.at(forcing->demand, node);
  for (unsigned int i = 0; i < block; ++i)
    for (unsigned int j = 0; j < block; ++j)
      blocks[block * i + j] += weight * demand[i] * derivative[block * i + j];
}

void Scheme::extrapolate(const Subset &nodes, std::vector<double> &change)
{
  layout.exchange(
      layout.block,
      [&](unsigned int node, unsigned int i)
      { return nodes.contains(node) ? layout.at(change, node)[i] : 0; },
      [&](unsigned int node, unsigned int i, double value) { layout.at(change, node)[i] = value; });

  Subset moved = nodes;
  for (unsigned int ghost = layout.n_owned; ghost < layout.n_nodes; ++ghost)
    moved.insert(ghost);
  assembly->extrapolate(moved, change);
  assembly->share_fluxes();
}

Corners Scheme::availability(unsigned int node) const
{
  Corners share{};
  Block<3> derivative;
  storage->availability(node, share.data(), derivative.data());
  return share;
}
} // namespace dwe
