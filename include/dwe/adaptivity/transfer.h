#pragma once

#include <dwe/adaptivity/forest.h>
#include <dwe/mesh/geometry/cell_shape.h>
#include <dwe/physics/problem.h>
#include <dwe/schemes/state.h>

namespace dwe
{
/// What a cell hands on when it is divided or merged. All but the bed and v are per unit area.
struct Water
{
  Corners bed{};
  Corners v{};
  Corners rise{}; ///< The linear function whose moments are dm/dt.
  double carry = 0;
  double soaked = 0;
  bool still = false; ///< In or beside water at rest, which a change of the bed would set moving.
};

/// The Water of a cell in a state.
Water water_of(const Mesh &mesh, const WholeState &state, unsigned int cell);

/// The reverse, but for the bed.
void set_water(const Water &water, double area, unsigned int cell, WholeState &state);

/// The L2 projection onto a square of its four children's linear functions, which are in the order
/// of SquareId::child().
Corners project_to_square(const std::array<Corners, 4> &children);

/// Moves water between a cell and its N children: a triangle's two, or a square's four. Volume is
/// conserved, depth stays non-negative, and a lake stays at rest; doc/adaptivity.md says what
/// happens to the bed.
class WaterTransfer
{
public:
  explicit WaterTransfer(const Problem &problem);

  /// @p beds are those that the new cells should have, if the water allows it.
  template <std::size_t N = 2>
  std::array<Water, N> divide(const Water &parent, const std::array<Corners, N> &beds) const;

  /// Nothing, if the shore crosses a bend of the bed.
  template <std::size_t N = 2>
  std::optional<Water> merge(const std::array<Water, N> &children, const Corners &bed) const;

  const double film; ///< The mean depth up to which water is too little to have a level.

private:
  double volume(const Corners &v, CellShape shape) const;
  bool follows_bed(const Water &water, CellShape shape) const;

  bool signed_depth; ///< As standard DG's is.
  bool rains;
};
} // namespace dwe
