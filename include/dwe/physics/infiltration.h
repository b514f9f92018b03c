#pragma once

#include <dwe/parameters/settings.h>

namespace dwe
{
/// The soil at one point. Constant infiltration is Green-Ampt without suction.
class Soil
{
public:
  Soil(const Settings::Infiltration &settings, const Point &point, double time);

  /// The mean rate (m/s) at which the soil can take standing water over a step, after it has
  /// already taken the depth @p soaked.
  double capacity(double soaked, double step) const;

private:
  double conductivity = 0;
  double suction = 0; ///< The suction head times the moisture deficit.
};
} // namespace dwe
