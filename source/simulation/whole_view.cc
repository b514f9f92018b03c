#include <dwe/cut_cell/wet_part.h>
#include <dwe/schemes/fine_flood.h>
#include <dwe/simulation/whole_view.h>

#include <numeric>

namespace dwe
{
namespace
{
Indices first_nodes(std::size_t n)
{
  Indices nodes(n);
  std::iota(nodes.begin(), nodes.end(), 0);
  return nodes;
}

/// The entries of these nodes, one after the other.
std::vector<double> pick(const double *values, const Indices &nodes, unsigned int block)
{
  std::vector<double> picked(block * nodes.size());
  for (std::size_t k = 0; k < nodes.size(); ++k)
    for (unsigned int i = 0; i < block; ++i)
      picked[block * k + i] = values[block * nodes[k] + i];
  return picked;
}

/// Copies these local nodes' values from all ranks into the first one's @p whole, and returns
/// their indices there.
Indices collect(const NodeLayout &layout, const GhostedVector &local, Indices nodes,
                std::vector<double> &whole)
{
  const unsigned int block = layout.block;
  const std::vector<double> values = mpi::gather(pick(local.begin(), nodes, block), layout.comm);
  for (unsigned int &node : nodes)
    node = layout.whole_index[node];
  nodes = mpi::gather(std::move(nodes), layout.comm);
  for (std::size_t k = 0; k < nodes.size(); ++k)
    for (unsigned int i = 0; i < block; ++i)
      whole[block * nodes[k] + i] = values[block * k + i];
  return nodes;
}
} // namespace

WholeView::WholeView(const Problem &problem, std::shared_ptr<const Mesh> whole_mesh,
                     const WholeState &state, MPI_Comm comm)
    : problem(problem), comm(comm), mesh(std::move(whole_mesh))
{
  if (!mpi::is_first_rank(comm))
    return;
  shown.solution = state.solution;
  if (mesh->subgrid)
  {
    shown.sheet = state.sheet;
    shown.hollows = state.hollows;
  }
  space = make_space(problem, *mesh);
  AssertDimension(shown.solution.size(), space->n_unknowns());
}

std::vector<double> WholeView::expected_work() const
{
  if (!space || mpi::n_ranks(comm) == 1)
    return {};
  Flood flood;
  show(flood);
  std::vector<double> work(flood.v.size());
  for (unsigned int c = 0; c < work.size(); ++c)
    work[c] = problem.settings.rain || highest(flood.v[c]) > problem.regularization.delta_1 ? 1 : 0;

  // So few wet cells say nothing of where the flood will be.
  constexpr double least_wet_cells_a_rank = 10;
  if (std::accumulate(work.begin(), work.end(), 0.0) < least_wet_cells_a_rank * mpi::n_ranks(comm))
    std::fill(work.begin(), work.end(), 1);
  return work;
}

State WholeView::scatter(const NodeLayout &layout, const WholeState &whole) const
{
  const mpi::Messages<unsigned int> owned = mpi::some_to_some<unsigned int>(
      {{0, Indices(layout.whole_index.begin(), layout.whole_index.begin() + layout.n_owned)}},
      comm);
  State state;
  for (std::size_t k = 0; k < State::vectors.size(); ++k)
  {
    const std::vector<double> &all = whole.*WholeState::vectors[k].second;
    const std::vector<double> own = mpi::scatter(
        [&](unsigned int rank) { return pick(all.data(), owned.at(rank), layout.block); }, comm);
    GhostedVector &vector = state.*State::vectors[k].second;
    vector.reinit(layout.partitioner);
    AssertDimension(own.size(), vector.locally_owned_size());
    std::copy(own.begin(), own.end(), vector.begin());
  }
  return state;
}

WholeState WholeView::gather(const NodeLayout &layout, const State &state) const
{
  WholeState whole = state_at_rest(shown.solution);
  for (std::size_t k = 0; k < State::vectors.size(); ++k)
    collect(layout, state.*State::vectors[k].second, first_nodes(layout.n_owned),
            whole.*WholeState::vectors[k].second);
  return whole;
}

void WholeView::show(Flood &flood) const
{
  if (space)
    space->present_all(mesh, shown, flood);
}

void WholeView::update(const NodeLayout &layout, const State &state, const Indices &changed,
                       Flood &flood)
{
  if (problem.settings.rain && mpi::from_first_rank(!shown.sheet.empty(), comm))
  {
    collect(layout, state.sheet, changed, shown.sheet);
    collect(layout, state.hollows, changed, shown.hollows);
  }
  Indices nodes = collect(layout, state.solution, changed, shown.solution);
  if (!std::is_sorted(nodes.begin(), nodes.end()))
    std::sort(nodes.begin(), nodes.end());
  if (space)
    space->present(shown, nodes, flood);
}

void WholeView::update_flows(const Assembly &assembly, Flood &flood) const
{
  flood.flow.resize(flood.v.size());
  for (const unsigned int cell : flood.changed)
  {
    flood.flow[cell] = {};
    if (!flood.fine.empty())
      flood.fine[cell].drive = {};
  }
  for (const CellFlow &entry : mpi::gather(assembly.cell_flows(), comm))
    if (flood.fine.empty())
      flood.flow[entry.cell] = entry.flow;
    else
      set_drive(entry.cell, entry.flow, flood);
}
} // namespace dwe
