#pragma once

#include <dwe/adaptivity/indicator.h>
#include <dwe/base/indices.h>
#include <dwe/physics/problem.h>

/// What the adapters of triangles and of squares share: the indicators, and how the flood moves.
namespace dwe
{
/// The case's indicators.
class Indicators
{
public:
  /// @p accuracy is as in Situation.
  Indicators(const Problem &problem, double accuracy);

  /// Without its `level` and its `rise`. @p twins are as from find_twins().
  Situation survey(const Flood &flood, const Indices &twins, double horizon) const;

  /// The highest that any asks for, from 0 to the finest.
  double wanted_level(const Situation &now, unsigned int cell) const;

  /// Throws InputError if the wishes would give more than @p most cells.
  void check_count(double cells, double most, double time) const;

private:
  const Problem &problem;
  const double accuracy;
  std::vector<std::unique_ptr<RefinementIndicator>> indicators;
};

/// How fast the flood moves near a cell.
Point drift(const Situation &now, unsigned int cell);

/// For each cell, whether it lies in or beside water at rest.
std::vector<bool> find_still_water(const Situation &now);
} // namespace dwe
