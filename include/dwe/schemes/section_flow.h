#pragma once

#include <dwe/schemes/scheme.h>

namespace dwe
{
/// The discharge across a line, from left to right, summed from the scheme's own fluxes between the
/// nodes on either side. It therefore agrees with the volume balance.
class SectionFlow
{
public:
  /// Finds the fluxes that cross the line. Collective.
  SectionFlow(const Scheme &scheme, const Line &line);

  /// Returns this rank's part of the discharge, where each node delivers its entry of @p shares of
  /// its outflows.
  double discharge(const std::vector<double> &shares) const;

  /// 1 or -1 if what enters the node from outside crosses the line, from the left or the right.
  double sign_of_entry(unsigned int node) const;

private:
  struct Crossing
  {
    unsigned int node;
    unsigned int to; ///< A neighbour, or no_index for the boundary.
    double sign;
  };

  double outflow(const Crossing &crossing, const std::vector<double> &shares) const;

  const Scheme &scheme;
  std::vector<Crossing> crossings;
};
} // namespace dwe
