#pragma once

#include <dwe/discretization/discretization.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/fe/fe_values.h>

namespace dwe
{
/// What the workers of a MeshWorker::mesh_loop evaluate the DG space with.
///
/// The quadrature points are a triangle's vertices or a square's centre, and a face's ends. A
/// linear function is known from its values there, so one reinit() serves wherever the shore cuts
/// the cell.
template <int dim>
struct ScratchData
{
  explicit ScratchData(const Discretization<dim> &discretization)
      : discretization(discretization),
        fe_values(*discretization.mapping, *discretization.fe, cell_points(discretization), flags),
        fe_interface_values(*discretization.mapping, *discretization.fe,
                            dealii::QTrapezoid<dim - 1>(), flags | dealii::update_normal_vectors)
  {
  }

  ScratchData(const ScratchData &other) : ScratchData(other.discretization) {}

  /// Returns the area of the present cell.
  double area() const { return fe_values.n_quadrature_points * fe_values.JxW(0); }

  /// Returns the length of the present face.
  double length() const { return 2 * fe_interface_values.JxW(0); }

  /// The element's coefficients of the linear function with a node's three unknowns. FE_SimplexDGP
  /// is nodal. FE_DGP has
  /// the shape functions 1, sqrt(3) xi and sqrt(3) eta.
  template <typename Number>
  std::array<Number, dim + 1> coefficients(const std::array<Number, dim + 1> &v) const
  {
    if (discretization.shape == CellShape::triangle)
      return v;
    const auto plane = frame::Plane<Number>::of(v);
    return {plane.mean, 1 / std::sqrt(3.0) * plane.x, 1 / std::sqrt(3.0) * plane.y};
  }

  /// The transpose: from something that is linear in the test function, for each of the element's
  /// shape functions, to the same for each of the node's.
  template <typename Number>
  std::array<Number, dim + 1> for_unknowns(const std::array<Number, dim + 1> &tested) const
  {
    std::array<Number, dim + 1> result;
    for (unsigned int i = 0; i <= dim; ++i)
    {
      const Corners c = coefficients(boundary_points[i]);
      result[i] = c[0] * tested[0] + c[1] * tested[1] + c[2] * tested[2];
    }
    return result;
  }

  const Discretization<dim> &discretization;
  dealii::FEValues<dim> fe_values;
  dealii::FEInterfaceValues<dim> fe_interface_values;

private:
  static inline const dealii::UpdateFlags flags =
      dealii::update_values | dealii::update_gradients | dealii::update_JxW_values;

  static dealii::Quadrature<dim> cell_points(const Discretization<dim> &discretization)
  {
    if (!discretization.fe->has_support_points())
      return dealii::QMidpoint<dim>();
    constexpr double reference_area = 0.5;
    return {discretization.fe->get_unit_support_points(),
            std::vector<double>(dim + 1, reference_area / (dim + 1))};
  }
};

inline Point to_point(const dealii::Tensor<1, 2> &vector)
{
  return {vector[0], vector[1]};
}

constexpr unsigned int no_subface = dealii::numbers::invalid_unsigned_int;

/// The number of the square's side that begins one of deal.II's faces or subfaces.
inline unsigned int side_on_face(const Square &square, unsigned int face, unsigned int subface)
{
  // deal.II counts west, east, south, north, and its subfaces along the axes.
  const unsigned int s = std::array{3U, 1U, 0U, 2U}[face];
  const unsigned int half = subface == no_subface ? 0 : s < 2 ? subface : 1 - subface;
  unsigned int k = 0;
  while (square.sides[k].ends[0] != first_of_square + 2 * s + half)
  {
    ++k;
    AssertIndexRange(k, square.n_sides);
  }
  return k;
}

/// One cell's view of a face, as MeshWorker gives it.
template <typename CellIterator>
struct FaceOfCell
{
  const CellIterator &cell;
  unsigned int face;
  unsigned int subface = no_subface;
};

/// Initializes the scratch data on the face between two cells, and returns their nodes. The cell
/// that comes first in the whole mesh is the first side, so that all ranks agree on it.
template <int dim, typename CellIterator>
std::array<unsigned int, 2> reinit_interface(ScratchData<dim> &scratch,
                                             const FaceOfCell<CellIterator> &here,
                                             const FaceOfCell<CellIterator> &there)
{
  const Discretization<dim> &discretization = scratch.discretization;
  const Indices &whole_index = discretization.cell_layout.whole_index;
  const bool is_first = whole_index[discretization.node_of(here.cell)] <
                        whole_index[discretization.node_of(there.cell)];
  const FaceOfCell<CellIterator> &first = is_first ? here : there,
                                 &second = is_first ? there : here;
  scratch.fe_interface_values.reinit(first.cell, first.face, first.subface, second.cell,
                                     second.face, second.subface);
  return {discretization.node_of(first.cell), discretization.node_of(second.cell)};
}
} // namespace dwe
