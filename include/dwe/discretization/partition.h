#pragma once

#include <dwe/base/indices.h>
#include <dwe/base/mpi.h>
#include <dwe/mesh/mesh.h>

#include <memory>

namespace dwe
{
class FineTerrain;

/// One rank's part of the mesh: its own cells, and as ghosts all that share a vertex with them.
/// Cells and vertices keep the order that they have in the whole mesh.
struct Patch
{
  std::shared_ptr<const Mesh> mesh;
  Indices cell_owners;
  Indices whole_cells;    ///< Each cell's index in the whole mesh.
  Indices whole_vertices; ///< Each vertex's index in the whole mesh.
};

/// Pairs of cells that must have one owner, wherever they lie.
using Ties = std::vector<std::pair<unsigned int, unsigned int>>;

/// Partitions the first rank's mesh by METIS, and gives each rank its patch. It balances @p work,
/// which has an entry for each cell, and the number of cells. Collective; the other ranks'
/// arguments are not read, but for their own @p terrain, if the mesh has a subgrid.
Patch distribute(const std::shared_ptr<const Mesh> &mesh, const std::vector<double> &work,
                 MPI_Comm comm, const Ties &ties = {},
                 const std::shared_ptr<const FineTerrain> &terrain = {});

/// The cells at each vertex, as 3 cell + corner.
Lists<unsigned int> corners_at_vertices(const Mesh &mesh);
} // namespace dwe
