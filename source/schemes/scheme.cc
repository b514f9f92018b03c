#include <dwe/base/block.h>
#include <dwe/schemes/scheme.h>

namespace dwe
{
Scheme::Scheme(const Problem &problem, Patch its_patch, unsigned int block)
    : problem(problem), patch(std::move(its_patch)), tables(patch), block(block),
      numbering(block == 1 ? patch.vertices : patch.cells), halo(numbering.owner, numbering.global),
      owned(numbering.owner.size()), area(numbering.owner.size()), v(block * area.size()),
      m(v.size()), loss(v.size())
{
  for (unsigned int node = 0; node < n_nodes(); ++node)
    owned.set(node, numbering.owner[node] == ranks::index());
}

void Scheme::set_time(double time, double supply_time)
{
  ranks::together([&] { loads->set_time(time, supply_time); });
  impose();
  if (tilt_control)
    tilt_control->begin_stage();
}

void Scheme::set_values(unsigned int node, const double *values)
{
  std::copy_n(values, block, &v[block * node]);
  update_storage(node);
}

void Scheme::extrapolate(const IndexSet &nodes, std::vector<double> &change)
{
  halo.exchange(
      block,
      [&](unsigned int node, unsigned int i)
      { return nodes.contains(node) ? change[block * node + i] : 0; },
      [&](unsigned int node, unsigned int i, double value) { change[block * node + i] = value; });

  IndexSet moved = nodes;
  for (const unsigned int ghost : halo.ghosts())
    moved.insert(ghost);
  for (const unsigned int node : moved.list())
    extrapolate_fluxes(node, &change[block * node]);
  share_fluxes();
}

Corners Scheme::availability(unsigned int node) const
{
  Corners share{};
  Block<3> derivative;
  availability(node, share.data(), derivative.data());
  return share;
}

bool Scheme::update_loss(unsigned int node)
{
  const unsigned int first = block * node;
  const bool flows = sum_fluxes(node, &loss[first]);
  for (unsigned int i = first; i < first + block; ++i)
    loss[i] -= loads->gain[i];
  if (!has_demand(node))
    return flows;
  const Corners share = availability(node);
  for (unsigned int i = 0; i < block; ++i)
    loss[first + i] += share[i] * loads->demand[first + i];
  return flows || total(m, node) > 0;
}

void Scheme::linearize(unsigned int node, double weight, double *blocks) const
{
  linearize_fluxes(node, weight, blocks);
  if (!has_demand(node))
    return;
  Corners share;
  Block<3> derivative;
  availability(node, share.data(), derivative.data());
  for (unsigned int i = 0; i < block; ++i)
    for (unsigned int j = 0; j < block; ++j)
      blocks[block * i + j] += weight * loads->demand[block * node + i] * derivative[block * i + j];
}

std::unique_ptr<Scheme> make_scheme(const Problem &problem, Patch patch, const Placement &placement)
{
  if (problem.settings.discretization.scheme == Settings::Discretization::Scheme::finite_volume)
    return make_voronoi_scheme(problem, std::move(patch), placement);
  return make_dg_scheme(problem, std::move(patch), placement);
}
} // namespace dwe
