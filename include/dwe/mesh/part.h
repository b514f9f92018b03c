#pragma once

#include <dwe/base/indices.h>
#include <dwe/mesh/geometry/cell_shape.h>

#include <mpi.h>

#include <cstdint>
#include <unordered_map>

namespace dwe
{
/// What a Mesh knows of the whole if it has only some of its cells. That is either one rank's
/// cells, followed by its ghosts, or the first rank's excerpt of a mesh of squares.
struct MeshPart
{
  MPI_Comm comm = MPI_COMM_SELF;
  unsigned int n_owned = 0;
  Indices whole_index; ///< The index of each cell in the whole mesh, as in NodeLayout.

  // The next three members describe the whole mesh.
  std::size_t n_cells = 0;
  double area = 0;
  Box extent;

  // The remaining members are used only in an excerpt.

  /// This value of Mesh::Cell::boundary says that the mesh goes on beyond the side, but the excerpt
  /// does not.
  static constexpr int torn = -2;
  /// The number of cells at the start of the list that are spread evenly over the whole mesh.
  unsigned int n_typical = 0;
  std::vector<double> region_areas;
  /// No cell is missing within this distance of an open boundary.
  double complete_inland = HUGE_VAL;
};

// These functions also take a whole mesh, which one process has alone.

inline MPI_Comm comm_of(const Mesh &mesh)
{
  return mesh.part ? mesh.part->comm : MPI_COMM_SELF;
}

inline unsigned int n_owned_cells(const Mesh &mesh)
{
  return mesh.part ? mesh.part->n_owned : mesh.cells.size();
}

inline std::size_t n_whole_cells(const Mesh &mesh)
{
  return mesh.part ? mesh.part->n_cells : mesh.cells.size();
}

/// Returns how many cells at the start of the list form a fair sample of the whole mesh.
inline unsigned int n_typical_cells(const Mesh &mesh)
{
  return mesh.part && mesh.part->n_typical > 0 ? mesh.part->n_typical : mesh.cells.size();
}

inline unsigned int whole_index_of(const Mesh &mesh, unsigned int cell)
{
  return mesh.part && !mesh.part->whole_index.empty() ? mesh.part->whole_index[cell] : cell;
}

/// The cell's name in a checkpoint, which a double holds exactly: a triangle's index in the whole
/// mesh, or SquareId::key().
std::uint64_t key_of(const Mesh &mesh, unsigned int cell);

/// Finds a mesh's cells, ghosts too, by their keys.
class CellsByKey
{
public:
  explicit CellsByKey(const Mesh &mesh);

  /// Returns the cell with this key, or no_index if this rank does not have it.
  unsigned int operator()(double key) const;

private:
  std::unordered_map<std::uint64_t, unsigned int> cells;
};

/// Calls visit(cell, k, side) for the sides of the owned cells that belong to a Boundary
/// subsection.
template <typename Visit>
void for_each_named_side(const Mesh &mesh, const Visit &visit)
{
  for (unsigned int c = 0; c < n_owned_cells(mesh); ++c)
    for (unsigned int k = 0, n = n_sides(mesh, c); k < n; ++k)
      if (tiling(mesh).side_boundary(mesh, c, k) >= 0)
        visit(c, k, cell_side(mesh, c, k));
}

/// Returns the bounding box of the owned cells. Where there are none, its lower corner lies above
/// its upper one.
Box owned_bounds(const Mesh &mesh);

/// Describes the part of a mesh that this rank has. Its cells must be in place. Collective.
std::shared_ptr<const MeshPart> describe_part(const Mesh &mesh, unsigned int n_owned,
                                              Indices whole_index, MPI_Comm comm);
} // namespace dwe
