#pragma once

#include <dwe/discretization/node_layout.h>
#include <dwe/discretization/partition.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/tria.h>

namespace dwe
{
/// The triangulation, mapping, elements and DoFHandlers of one mesh. It lives as long as that mesh.
///
/// There are two spaces of linear functions. The discontinuous one holds the unknowns of DG. The
/// continuous one holds those of finite volumes, and is the preconditioner's coarse space below DG.
/// Their DoFHandlers decide the numbering, the ownership and the ghosts of all else.
///
/// On several ranks the triangulation is fully distributed. Its coordinates count from the first
/// vertex, since those of a map would use up half of the digits.
template <int dim>
class Discretization
{
  static_assert(dim == 2, "The water lies on a surface.");

public:
  /// Collective.
  Discretization(const Patch &patch, MPI_Comm comm);

  /// The node of one of the triangulation's cells, which is also its index in `mesh`.
  template <typename CellIterator>
  unsigned int node_of(const CellIterator &cell) const
  {
    Assert(!cell->is_artificial(), ExcMessage("Only owned cells and ghosts have unknowns."));
    return cell_nodes[cell->active_cell_index()];
  }

  const std::unique_ptr<const dealii::Triangulation<dim>> triangulation;
  const dealii::FE_SimplexDGP<dim> fe;
  const dealii::FE_SimplexP<dim> continuous_fe;
  const dealii::MappingFE<dim> mapping;
  dealii::DoFHandler<dim> dof_handler;
  dealii::DoFHandler<dim> continuous_dof_handler;

  NodeLayout cell_layout;   ///< Of dof_handler.
  NodeLayout vertex_layout; ///< Of continuous_dof_handler.

  /// The ground and the map coordinates of this rank's cells and vertices, in the order of those
  /// two layouts. Corner i of a cell is its vertex i in the triangulation, and has its unknown i.
  std::shared_ptr<const Mesh> mesh;

private:
  Indices cell_nodes;
};

extern template class Discretization<2>;
} // namespace dwe
