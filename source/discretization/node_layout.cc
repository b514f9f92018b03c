#include <dwe/base/subset.h>
#include <dwe/discretization/node_layout.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
using dealii::Utilities::MPI::Partitioner;

NodeLayout::NodeLayout(const dealii::IndexSet &locally_owned_dofs,
                       const dealii::IndexSet &locally_relevant_dofs, unsigned int block,
                       MPI_Comm comm)
    : comm(comm),
      partitioner(std::make_shared<Partitioner>(locally_owned_dofs, locally_relevant_dofs, comm)),
      block(block), n_owned(partitioner->locally_owned_size() / block),
      n_nodes(n_owned + partitioner->n_ghost_indices() / block), whole_index(n_nodes),
      is_alone(mpi::n_ranks(comm) == 1)
{
  Assert(block == 1 || block == 3, ExcMessage("A node is a vertex or a linear triangle."));
  AssertDimension(n_unknowns(), locally_relevant_dofs.n_elements());

  Subset needed_elsewhere(n_owned);
  for (const auto &[first, end] : partitioner->import_indices())
    for (unsigned int unknown = first; unknown < end; ++unknown)
      needed_elsewhere.insert(unknown / block);
  needed_elsewhere.list(exported);
}

/// The ranks' pools follow each other as their cells do, so the ghosts keep their order.
NodeLayout NodeLayout::of_pools(const NodeLayout &cells, const Mesh &mesh)
{
  constexpr std::size_t block = 3;
  const std::vector<std::size_t> offsets =
      mpi::offsets(first_pool_of(mesh, cells.n_owned), cells.comm);
  const unsigned int rank = mpi::this_rank(cells.comm);
  dealii::IndexSet owned(block * offsets.back());
  owned.add_range(block * offsets[rank], block * offsets[rank + 1]);
  dealii::IndexSet relevant = owned;
  cells.exchange(
      1,
      [&](unsigned int cell, unsigned int)
      { return double(offsets[rank] + first_pool_of(mesh, cell)); },
      [&](unsigned int ghost, unsigned int, double first)
      {
        relevant.add_range(block * std::size_t(first),
                           block * (std::size_t(first) + pools_of(mesh, ghost).size()));
      });
  NodeLayout pools(owned, relevant, block, cells.comm);
  for (unsigned int pool = 0; pool < pools.n_nodes; ++pool)
    pools.whole_index[pool] = whole_index_of_pool(mesh, pool);
  return pools;
}

GhostedVector &NodeLayout::buffer_of(unsigned int width) const
{
  const auto [entry, is_new] = buffers.try_emplace(width);
  if (!is_new)
    return entry->second;

  const auto widened = [&](const dealii::IndexSet &dofs)
  {
    dealii::IndexSet result(dofs.size() / block * width);
    for (auto range = dofs.begin_intervals(); range != dofs.end_intervals(); ++range)
      result.add_range(*range->begin() / block * width, (range->last() + 1) / block * width);
    return result;
  };
  entry->second.reinit(widened(partitioner->locally_owned_range()),
                       widened(partitioner->ghost_indices()), comm);
  return entry->second;
}

void NodeLayout::update_ghosts(std::vector<double> &values, unsigned int width) const
{
  AssertDimension(values.size(), std::size_t{width} * n_nodes);
  exchange(
      width, [&](unsigned int node, unsigned int k) { return values[width * node + k]; },
      [&](unsigned int node, unsigned int k, double value) { values[width * node + k] = value; });
}
} // namespace dwe
