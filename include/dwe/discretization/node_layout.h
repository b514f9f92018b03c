#pragma once

#include <dwe/base/assert.h>
#include <dwe/base/indices.h>
#include <dwe/base/mpi.h>

#include <deal.II/lac/la_parallel_vector.h>
#include <dwe/mesh/mesh.h>

namespace dwe
{
using GhostedVector = dealii::LinearAlgebra::distributed::Vector<double>;

/// A DoFHandler's unknowns on this rank, in nodes of `block` consecutive unknowns each. A node is a
/// cell for DG, a vertex for finite volumes, and a pool on the fine terrain.
///
/// Nodes are numbered like the local entries of a GhostedVector: first the owned ones, then the
/// ghosts. Unknown i of a node is the local entry block node + i.
class NodeLayout
{
public:
  /// Collective.
  NodeLayout(const dealii::IndexSet &locally_owned_dofs,
             const dealii::IndexSet &locally_relevant_dofs, unsigned int block, MPI_Comm comm);

  /// Lays out the pools of a @p mesh whose cells are the nodes of @p cells. Collective.
  static NodeLayout of_pools(const NodeLayout &cells, const Mesh &mesh);

  bool is_owned(unsigned int node) const { return node < n_owned; }
  unsigned int n_ghosts() const { return n_nodes - n_owned; }
  std::size_t n_unknowns() const { return std::size_t{block} * n_nodes; }

  unsigned int node_of(dealii::types::global_dof_index dof) const
  {
    return partitioner->global_to_local(dof) / block;
  }

  dealii::types::global_dof_index dof_of(unsigned int node) const
  {
    return partitioner->local_to_global(block * node);
  }

  /// A pointer to the node's entries in a GhostedVector or a std::vector.
  template <typename Vector>
  auto *at(Vector &values, unsigned int node) const
  {
    AssertIndexRange(node, n_nodes);
    return &*values.begin() + block * node;
  }

  /// Returns the sum of a node's entries in such an array.
  template <typename Vector>
  double total(const Vector &values, unsigned int node) const
  {
    const double *const x = at(values, node);
    return block == 1 ? x[0] : x[0] + x[1] + x[2];
  }

  /// Updates the ghosts of data that lie in no GhostedVector, by way of one. For each k below
  /// @p width, it calls read(node, k) on the owned nodes that other ranks need, and write(node, k,
  /// value) on the ghosts. Collective.
  template <typename Read, typename Write>
  void exchange(unsigned int width, const Read &read, const Write &write) const
  {
    if (is_alone)
      return;
    GhostedVector &buffer = buffer_of(width);
    for (const unsigned int node : exported)
      for (unsigned int k = 0; k < width; ++k)
        buffer.local_element(width * node + k) = read(node, k);
    buffer.update_ghost_values();
    for (unsigned int node = n_owned; node < n_nodes; ++node)
      for (unsigned int k = 0; k < width; ++k)
        write(node, k, buffer.local_element(width * node + k));
  }

  /// Updates the ghosts of an array with @p width entries a node.
  void update_ghosts(std::vector<double> &values, unsigned int width = 1) const;

  const MPI_Comm comm;
  const std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
  const unsigned int block;
  const unsigned int n_owned;
  const unsigned int n_nodes; ///< This count includes the ghosts.

  /// Each node's index in the whole mesh, which results and checkpoints use. Unlike the
  /// DoFHandler's numbers, it does not depend on the partition.
  Indices whole_index;

private:
  GhostedVector &buffer_of(unsigned int width) const;

  const bool is_alone;
  Indices exported; ///< The owned nodes that are ghosts elsewhere.
  mutable std::map<unsigned int, GhostedVector> buffers;
};
} // namespace dwe
