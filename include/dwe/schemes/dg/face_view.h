#pragma once

#include <dwe/base/dual.h>
#include <dwe/cut_cell/interval.h>
#include <dwe/discretization/offline_data.h>
#include <dwe/discretization/scratch_data.h>

namespace dwe
{
/// The derivative in a direction of the finite element function with a node's three unknowns. That
/// of a constant is exactly zero, so a lake stays at rest.
template <int dim, typename Number>
Number derivative(const ScratchData<dim> &scratch, const dealii::FEValuesBase<dim> &fe_values,
                  const std::array<Number, dim + 1> &v, const Point &direction)
{
  const auto coefficients =
      scratch.coefficients(std::array<Number, dim + 1>{0, v[1] - v[0], v[2] - v[0]});
  Number sum = 0;
  for (const unsigned int i : fe_values.dof_indices())
    sum += dot(to_point(fe_values.shape_grad(i, 0)), direction) * coefficients[i];
  return sum;
}

/// FEInterfaceValues, read at the two ends of one of OfflineData's faces. deal.II's face may run
/// the other way, and on the boundary of a mesh of squares it may be twice as long.
template <int dim>
class FaceView
{
public:
  /// The scratch data must be initialized on that face of deal.II's.
  FaceView(const ScratchData<dim> &scratch, const FaceGeometry &face)
      : scratch(scratch), fe_iv(scratch.fe_interface_values), face(face)
  {
    const auto lambda_at = [&](unsigned int q)
    {
      const dealii::FEValuesBase<dim> &first = fe_iv.get_fe_face_values(0);
      return scratch.for_unknowns(
          Corners{first.shape_value(0, q), first.shape_value(1, q), first.shape_value(2, q)});
    };
    const Point start = frame::place_of(lambda_at(0)), way = frame::place_of(lambda_at(1)) - start;
    for (unsigned int end = 0; end < 2; ++end)
      places[end] =
          std::round(2 * dot(frame::place_of(boundary_points[face.corners[0][end]]) - start, way) /
                     dot(way, way)) /
          2;
  }

  double length() const { return std::abs(places[1] - places[0]) * scratch.length(); }

  Point normal() const { return to_point(fe_iv.normal(0)); }

  /// The finite element function with the three unknowns of one side's node.
  template <typename Number>
  Linear<Number> trace(unsigned int side, const std::array<Number, dim + 1> &v) const
  {
    const dealii::FEValuesBase<dim> &fe_values = fe_iv.get_fe_face_values(side);
    const auto coefficients = scratch.coefficients(v);
    Linear<Number> along{0, 0};
    for (const unsigned int i : fe_values.dof_indices())
    {
      along.first += fe_values.shape_value(i, 0) * coefficients[i];
      along.last += fe_values.shape_value(i, 1) * coefficients[i];
    }
    return {along(places[0]), along(places[1])};
  }

  /// [w] for one of FEInterfaceValues' unknowns.
  Linear<double> jump_in_shape_values(unsigned int i) const
  {
    const Linear<double> along{fe_iv.jump_in_shape_values(i, 0), fe_iv.jump_in_shape_values(i, 1)};
    return {along(places[0]), along(places[1])};
  }

  /// Evaluates @p tested(i) for each of FEInterfaceValues' shape functions. Returns the results
  /// converted to the unknowns of the first node, and then of the second.
  template <typename Number, typename Tested>
  std::array<Number, 2 * (dim + 1)> for_unknowns(const Tested &tested) const
  {
    std::array<std::array<Number, dim + 1>, 2> sides{};
    for (unsigned int i = 0; i < fe_iv.n_current_interface_dofs(); ++i)
    {
      const auto [first, second] = fe_iv.interface_dof_to_dof_indices(i);
      (first != dealii::numbers::invalid_unsigned_int ? sides[0][first] : sides[1][second]) =
          tested(i);
    }
    const auto [a, b, c] = scratch.for_unknowns(sides[0]);
    const auto [d, e, f] = scratch.for_unknowns(sides[1]);
    return {a, b, c, d, e, f};
  }

  const ScratchData<dim> &scratch;
  const dealii::FEInterfaceValues<dim> &fe_iv;
  const FaceGeometry &face;

private:
  /// The places of the two ends, from 0 at deal.II's first point to 1 at its second.
  std::array<double, 2> places;
};
} // namespace dwe
