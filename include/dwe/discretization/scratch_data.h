#pragma once

#include <dwe/discretization/discretization.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_values.h>

namespace dwe
{
/// What the workers of a MeshWorker::mesh_loop evaluate the DG space with.
///
/// The quadrature points are a cell's vertices and a face's ends. A linear function is known from
/// its values there, so one reinit() serves wherever the shore cuts the cell.
template <int dim>
struct ScratchData
{
  explicit ScratchData(const Discretization<dim> &discretization)
      : discretization(discretization),
        fe_values(discretization.mapping, discretization.fe, at_vertices(discretization.fe), flags),
        fe_interface_values(discretization.mapping, discretization.fe,
                            dealii::QTrapezoid<dim - 1>(), flags | dealii::update_normal_vectors)
  {
  }

  ScratchData(const ScratchData &other) : ScratchData(other.discretization) {}

  /// Of the present cell.
  double area() const { return (dim + 1) * fe_values.JxW(0); }

  /// Of the present face.
  double length() const { return 2 * fe_interface_values.JxW(0); }

  const Discretization<dim> &discretization;
  dealii::FEValues<dim> fe_values;
  dealii::FEInterfaceValues<dim> fe_interface_values;

private:
  static inline const dealii::UpdateFlags flags =
      dealii::update_values | dealii::update_gradients | dealii::update_JxW_values;

  static dealii::Quadrature<dim> at_vertices(const dealii::FiniteElement<dim> &fe)
  {
    constexpr double reference_area = 0.5;
    return {fe.get_unit_support_points(), std::vector<double>(dim + 1, reference_area / (dim + 1))};
  }
};

inline Point to_point(const dealii::Tensor<1, 2> &vector)
{
  return {vector[0], vector[1]};
}

/// Initializes the scratch data on the face between two cells, and returns their nodes. The cell
/// that comes first in the whole mesh is the first side, so that all ranks agree on it.
template <int dim, typename CellIterator>
std::array<unsigned int, 2> reinit_interface(ScratchData<dim> &scratch, const CellIterator &cell,
                                             unsigned int face, const CellIterator &neighbor,
                                             unsigned int neighbor_face)
{
  const Discretization<dim> &discretization = scratch.discretization;
  const unsigned int here = discretization.node_of(cell), there = discretization.node_of(neighbor);
  const Indices &whole_index = discretization.cell_layout.whole_index;
  constexpr unsigned int no_subface = dealii::numbers::invalid_unsigned_int;
  if (whole_index[here] < whole_index[there])
  {
    scratch.fe_interface_values.reinit(cell, face, no_subface, neighbor, neighbor_face, no_subface);
    return {here, there};
  }
  scratch.fe_interface_values.reinit(neighbor, neighbor_face, no_subface, cell, face, no_subface);
  return {there, here};
}
} // namespace dwe
