#pragma once

#include <dwe/base/point.h>
#include <dwe/physics/friction_law.h>

#include <bitset>
#include <vector>

namespace dwe
{
struct Flooding;
struct Sites;

/// The exponent alpha of the law's conveyance at the depths of sheet flow, and c(H) / H^alpha
/// there.
struct SheetLaw
{
  explicit SheetLaw(const FrictionLaw &law);

  /// Deeper water is no sheet, in m. It runs in rills and gutters, whose level a pool can show.
  static constexpr double greatest_depth = 0.04;

  double alpha, factor;
};

/// How a sheet of rain runs over a pool's ground while that is dry. With the discharge Q it holds
///   V = retention + store Q^(1 / alpha).
struct Runoff
{
  double retention = 0; ///< The volume of the puddles on its way, in m³.
  double store = 0;
  Point drive; ///< The sheet's mean discharge per unit width over K c(H).
};

/// The part of a pool's sheet that leaves over some of its rim.
struct Spill
{
  float share = 0;    ///< The share of the sheet's discharge that comes here.
  float capacity = 0; ///< The discharge that passes at SheetLaw::greatest_depth, in m³/s.
};

/// Routes the rain over a cell's @p pools. Returns the Runoff of each, and sets the @p spills of
/// the stretches of the rim. No sheet leaves over a @p closed edge.
std::vector<Runoff> find_runoff(const Sites &ground, const Flooding &pools,
                                const std::bitset<4> &closed, std::vector<Spill> &spills);
} // namespace dwe
