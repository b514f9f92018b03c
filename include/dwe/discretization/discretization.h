#pragma once

#include <dwe/data/geometry.h>
#include <dwe/discretization/node_layout.h>
#include <dwe/discretization/partition.h>
#include <dwe/mesh/squares/squares.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria.h>
#include <optional>

namespace dwe
{
template <int dim>
class SquareForest;

/// The triangulation, mapping, elements and DoFHandlers of one mesh. It lives as long as that mesh.
///
/// There are two spaces. The discontinuous one, FE_SimplexDGP or FE_DGP, holds the linear functions
/// of DG. The continuous one, FE_SimplexP or FE_Q, holds the unknowns of finite volumes and the bed
/// of squares, and is the preconditioner's coarse space below DG. Their DoFHandlers decide the
/// numbering, the ownership and the ghosts of all else.
///
/// On several ranks a triangulation of triangles is fully distributed, and that of squares is a
/// SquareForest's. Its coordinates count from a corner, since those of a map would use up half of
/// the digits.
template <int dim>
class Discretization
{
  static_assert(dim == 2, "The water lies on a surface.");

public:
  /// Collective.
  Discretization(const Patch &patch, MPI_Comm comm);

  /// Collective. The `mesh` comes later, from set_own_squares(). A rank that owns a cell near one
  /// of a tie's points gets those near all its points as ghosts.
  Discretization(const SquareForest<dim> &forest, const std::vector<Line> &ties);

  /// Makes the `mesh` of these and the other ranks' ghosts. Collective.
  void set_own_squares(Mesh own);

  /// Returns whether the cell is an owned one or a ghost, and lies in the domain.
  template <typename CellIterator>
  bool has_node(const CellIterator &cell) const
  {
    return cell_nodes[cell->active_cell_index()] != no_index;
  }

  /// The node of one of the triangulation's cells, which is also its index in `mesh`.
  template <typename CellIterator>
  unsigned int node_of(const CellIterator &cell) const
  {
    Assert(has_node(cell), ExcMessage("Only owned cells and ghosts have unknowns."));
    return cell_nodes[cell->active_cell_index()];
  }

  /// The nodes of the pools. A cell with a planar bed is one pool.
  const NodeLayout &pool_layout() const { return pools ? *pools : cell_layout; }

  const CellShape shape;
  const Point origin; ///< The map coordinates from which those of this rank's triangulation count.
  const std::shared_ptr<const dealii::Triangulation<dim>> triangulation;
  const std::unique_ptr<const dealii::FiniteElement<dim>> fe, continuous_fe;
  const std::unique_ptr<const dealii::Mapping<dim>> mapping;
  dealii::DoFHandler<dim> dof_handler;
  dealii::DoFHandler<dim> continuous_dof_handler;

  NodeLayout cell_layout;   ///< These are the nodes of dof_handler.
  NodeLayout vertex_layout; ///< These are the nodes of continuous_dof_handler.

  /// The ground and the map coordinates of this rank's cells and vertices, in the order of those
  /// two layouts. Corner i of a triangle is its vertex i in the triangulation, and has its unknown
  /// i.
  /// A square's unknowns are the values at its frame's corners; ScratchData turns those into the
  /// coefficients of FE_DGP.
  std::shared_ptr<const Mesh> mesh;

  std::vector<Square>
      own_squares; ///< The squares wait here, in the order of their nodes, for set_own_squares().

private:
  /// Takes the `mesh`, and lays out its pools. Collective.
  void set_mesh(std::shared_ptr<const Mesh> local);

  Indices cell_nodes;
  std::optional<NodeLayout> pools;
};

} // namespace dwe
