#pragma once

#include <dwe/base/mpi.h>
#include <dwe/mesh/mesh.h>

namespace dwe
{
/// These cells of a mesh of squares, with their ground, for another rank.
Bytes pack_squares(const Mesh &mesh, const Indices &cells);

/// The mesh with the packed squares after its own. Its subgrid has only cells and their terrain.
Mesh with_squares(Mesh mesh, const mpi::Messages<char> &packed);

/// Returns on the first rank one mesh of all ranks' first group of cells, then of their second, and
/// so on. That mesh has no MeshPart. Collective.
Mesh gather_squares(const Mesh &mesh, const std::vector<Indices> &groups);
} // namespace dwe
