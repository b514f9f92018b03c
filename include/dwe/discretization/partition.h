#pragma once

#include <dwe/base/index_set.h>
#include <dwe/mesh/mesh.h>

#include <memory>

namespace dwe
{
/// One rank's part of the mesh: its own cells, and as ghosts all that share a vertex with them.
struct Patch
{
  /// For each cell, or each vertex: its rank, and its number in the whole mesh (ascending).
  struct Numbering
  {
    std::vector<int> owner;
    Indices global;
  };

  std::shared_ptr<const Mesh> mesh;
  Numbering cells;
  Numbering vertices;
};

/// The patch of a rank that has the whole mesh to itself.
Patch whole_patch(const std::shared_ptr<const Mesh> &mesh);

/// Parts the first rank's mesh by METIS, balancing both @p work and the number of cells, and gives
/// each rank its patch. Collective; the other ranks' arguments are not read.
Patch distribute(const std::shared_ptr<const Mesh> &mesh, const std::vector<double> &work);
} // namespace dwe
