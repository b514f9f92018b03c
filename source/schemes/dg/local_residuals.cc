#include <dwe/base/batches.h>
#include <dwe/schemes/dg/local_residuals.h>

#include <algorithm>
#include <dwe/base/block.h>

namespace dwe
{
namespace
{
Lists<LocalResiduals::End> find_ends(const Scheme &scheme,
                                     const std::vector<LocalResiduals::Coupling> &couplings)
{
  const auto for_each_end = [&](const auto &add)
  {
    for (unsigned int k = 0; k < couplings.size(); ++k)
    {
      const auto [first, second] = couplings[k].nodes;
      add(first, LocalResiduals::End{
                     k, 0, second != no_index ? scheme.neighbours.slot(first, second) : no_index});
      if (second != no_index)
        add(second, LocalResiduals::End{k, 1, scheme.neighbours.slot(second, first)});
    }
  };
  return Lists<LocalResiduals::End>::collect(scheme.layout.n_nodes, for_each_end);
}

template <typename Number>
Corners values_of(const Number *residuals)
{
  return {residuals[0].value, residuals[1].value, residuals[2].value};
}

/// A node's own block sums the rows of its cell and its couplings, and each coupling gives the
/// block of the neighbour beyond it.
DWE_KERNEL void write_blocks(const LocalResiduals &local, unsigned int node, double weight,
                             double *blocks)
{
  const LocalResiduals::OfNode &cell = local.of_nodes[node];
  Lanes own[3]{};
  for (unsigned int i = 0; i < 3 && cell.active; ++i)
    own[i] = cell.diffusion[i].d[0] + cell.added[i].d[0];
  for (const auto &[coupling, side, slot] : local.ends[node])
    for (unsigned int i = 0; i < 3 && local.of_couplings[coupling].active; ++i)
    {
      const Dual<2> &residual = local.of_couplings[coupling].residual[3 * side + i];
      own[i] += residual.d[side];
      for (unsigned int j = 0; j < 3 && slot != no_index; ++j)
        blocks[9 * (1 + slot) + 3 * i + j] += weight * residual.d[1 - side][j];
    }
  for (unsigned int i = 0; i < 3; ++i)
    for (unsigned int j = 0; j < 3; ++j)
      blocks[3 * i + j] += weight * own[i][j];
}
} // namespace

LocalResiduals::LocalResiduals(const Scheme &scheme, std::vector<Coupling> given)
    : couplings(std::move(given)), ends(find_ends(scheme, couplings)),
      of_nodes(scheme.layout.n_nodes), of_couplings(couplings.size()), scheme(scheme),
      has_terms(!scheme.problem.settings.discretization.terms.empty())
{
  const NodeLayout &layout = scheme.layout;
  for (unsigned int node = 0; node < layout.n_nodes; ++node)
  {
    for (const End &end : ends[node])
      if (const unsigned int other = couplings[end.coupling].nodes[1];
          end.side == 0 && other != no_index && layout.is_owned(other) != layout.is_owned(node))
        crossing.entries.push_back(end.coupling);
    crossing.close();
    most_crossing = std::max<unsigned int>(most_crossing, crossing[node].size());
  }
  most_crossing = mpi::max(most_crossing, layout.comm);
}

bool LocalResiduals::sum_fluxes(unsigned int node, double *sum) const
{
  const OfNode &cell = of_nodes[node];
  bool active = cell.active;
  Corners terms{};
  for (unsigned int i = 0; i < 3 && active; ++i)
    terms[i] = cell.diffusion[i].value + cell.added[i].value;
  for (const End &end : ends[node])
    if (const OfCoupling &face = of_couplings[end.coupling]; face.active)
    {
      active = true;
      for (unsigned int i = 0; i < 3; ++i)
        terms[i] += face.residual[3 * end.side + i].value;
    }
  store<3>(terms, sum);
  return active;
}

void LocalResiduals::linearize(unsigned int node, double weight, double *blocks) const
{
  write_blocks(*this, node, weight, blocks);
}

void LocalResiduals::transfers(unsigned int node, std::vector<Transfer> &list) const
{
  list.clear();
  const OfNode &cell = of_nodes[node];
  if (cell.active)
    list.push_back({node, Mesh::no_boundary, values_of(cell.diffusion.data()), 0});
  if (const Corners moments = values_of(cell.added.data()); cell.active && has_terms)
    list.push_back(
        {no_index, static_cast<int>(scheme.forcing->terms.added_terms), moments, total(moments)});
  for (const End &end : ends[node])
    if (const OfCoupling &face = of_couplings[end.coupling]; face.active)
      list.push_back({couplings[end.coupling].nodes[1 - end.side], couplings[end.coupling].boundary,
                      values_of(&face.residual[3 * end.side]),
                      end.side == 0 ? face.discharge() : -face.discharge()});
}

void LocalResiduals::extrapolate(const Subset &moved, const std::vector<double> &change)
{
  const auto move = [&](unsigned int node)
  {
    for (auto *const residuals : {&of_nodes[node].diffusion, &of_nodes[node].added})
      for (Dual<1> &residual : *residuals)
        residual.value += residual.change_along(0, scheme.layout.at(change, node));
    // One thread moves each coupling: that of its first node, if that has moved.
    for (const End &end : ends[node])
      if (of_couplings[end.coupling].active &&
          (end.side == 0 || !moved.contains(couplings[end.coupling].nodes[0])))
        extrapolate(end.coupling, moved, change);
  };
  Batches(moved.list()).for_each(move);
}

void LocalResiduals::extrapolate(unsigned int coupling, const Subset &moved,
                                 const std::vector<double> &change)
{
  OfCoupling &face = of_couplings[coupling];
  for (unsigned int side = 0; side < 2; ++side)
    if (const unsigned int node = couplings[coupling].nodes[side];
        node != no_index && moved.contains(node))
      for (Dual<2> &residual : face.residual)
        residual.value += residual.change_along(side, scheme.layout.at(change, node));
  // The tangent of a vanishing outflow must not turn it into an inflow.
  if (couplings[coupling].is_outflow && face.discharge() < 0)
    for (Dual<2> &residual : face.residual)
      residual.value = 0;
}

/// A coupling belongs to its first node, which is the same on all ranks. That sends for each the
/// other node's index in the whole mesh, and then the residuals.
void LocalResiduals::share_fluxes()
{
  constexpr unsigned int width = 7;
  const auto name_of = [&](unsigned int coupling)
  { return double(scheme.layout.whole_index[couplings[coupling].nodes[1]]); };
  const auto read = [&](unsigned int node, unsigned int k) -> double
  {
    if (k / width >= crossing[node].size())
      return -1;
    const unsigned int coupling = crossing[node][k / width];
    return k % width == 0 ? name_of(coupling)
                          : of_couplings[coupling].residual[k % width - 1].value;
  };
  const unsigned int *named = nullptr;
  const auto write = [&](unsigned int node, unsigned int k, double value)
  {
    if (k % width == 0)
      named = std::find_if(crossing[node].begin(), crossing[node].end(),
                           [&](unsigned int coupling) { return name_of(coupling) == value; });
    else if (named != crossing[node].end())
      of_couplings[*named].residual[k % width - 1].value = value;
  };
  if (most_crossing > 0)
    scheme.layout.exchange(width * most_crossing, read, write);
}
} // namespace dwe
