#include <dwe/cut_cell/interval.h>
#include <dwe/schemes/forcing/inlet.h>

#include <algorithm>
#include <cmath>

namespace dwe
{
Inlet::Inlet(std::vector<Face> its_faces, const FrictionLaw &law)
    : faces(std::move(its_faces)), friction(law), bottom(HUGE_VAL)
{
  for (const Face &face : faces)
    bottom = std::min({bottom, face.bed[0], face.bed[1]});
}

/// The integrals of the uniform flow times each end's basis function.
std::array<double, 2> Inlet::conveyance(const Face &face, double over_lowest_bed) const
{
  const Linear<double> depths{over_lowest_bed - (face.bed[0] - bottom),
                              over_lowest_bed - (face.bed[1] - bottom)};
  Interval<double> wet;
  wet.keep(depths);
  std::array<double, 2> sums{};
  wet.integrate(
      [&](double s, double weight)
      {
        const double part = weight * face.length *
                            friction.uniform_flow(face.conductivity, depths(s), face.slope).value;
        sums[0] += (1 - s) * part;
        sums[1] += s * part;
      });
  return sums;
}

double Inlet::total_conveyance(double over_lowest_bed) const
{
  double sum = 0;
  for (const Face &face : faces)
    for (const double part : conveyance(face, over_lowest_bed))
      sum += part;
  return sum;
}

void Inlet::set_discharge(double discharge, double water_level)
{
  // Bisection of the logarithm, from a millimetre, within which a bed is level, to ten kilometres.
  // Twenty rounds leave 2e-5 of the depth.
  double low = 1e-3, high = 1e4;
  for (int round = 0; round < 20; ++round)
  {
    const double middle = std::sqrt(low * high);
    (total_conveyance(middle) < std::abs(discharge) ? low : high) = middle;
  }
  depth = std::max(high, water_level - bottom);
  total = total_conveyance(depth);
}

std::array<double, 2> Inlet::shares(const Face &face) const
{
  const std::array<double, 2> parts = conveyance(face, depth);
  return {parts[0] / total, parts[1] / total};
}
} // namespace dwe
