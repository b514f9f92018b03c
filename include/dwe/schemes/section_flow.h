#pragma once

#include <dwe/schemes/scheme.h>

namespace dwe
{
/// The discharge across a line, from left to right, summed from the scheme's own fluxes between the
/// nodes on either side. It therefore agrees with the volume balance.
class SectionFlow
{
public:
  SectionFlow(const Scheme &scheme, const Line &line);

  /// Collective.
  double discharge() const;

private:
  struct Crossing
  {
    unsigned int node;
    unsigned int to; ///< A neighbour, or no_index for the boundary.
    double sign;
  };

  double outflow(const Crossing &crossing) const;

  const Scheme &scheme;
  std::vector<Crossing> crossings;
};
} // namespace dwe
