#pragma once

#include <dwe/adaptivity/forest.h>
#include <dwe/physics/problem.h>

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

/// Moves water between a cell and its two children. Volume is conserved, depth stays non-negative,
/// and a lake stays at rest; doc/adaptivity.md says what happens to the bed.
class WaterTransfer
{
public:
  explicit WaterTransfer(const Problem &problem);

  /// @p beds are those that the new cells should have, if the water allows it.
  std::array<Water, 2> divide(const Water &parent, const std::array<Corners, 2> &beds) const;

  /// Nothing, if the shore crosses a bend of the bed.
  std::optional<Water> merge(const std::array<Water, 2> &children, const Corners &bed) const;

private:
  double volume(const Corners &v) const;
  bool follows_bed(const Water &water) const;

  bool signed_depth; ///< As standard DG's is.
  bool rains;
  double film; ///< The mean depth up to which water is too little to have a level.
};
} // namespace dwe
