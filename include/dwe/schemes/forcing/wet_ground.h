#pragma once

#include <dwe/discretization/node_layout.h>
#include <dwe/subgrid/subgrid.h>

#include <dwe/schemes/flood.h>
#include <vector>

namespace dwe
{
/// Where each pool's water lies at the start of a step.
class WetGround
{
public:
  explicit WetGround(const Subgrid &subgrid)
      : subgrid(subgrid),
        places(subgrid.pools.size(), {{HUGE_VAL, 0, 0}, 0, {1. / 3, 1. / 3, 1. / 3}})
  {
  }

  void update(unsigned int node, const GhostedVector &solution)
  {
    const Corners v = load<3>(solution.begin() + 3 * node);
    if (v == places[node].v)
      return;

    const Relief &relief = subgrid.pool(node).relief;
    const Corners wet = relief.wet_moments(shifted(v, -Flood::Fine::touching));
    places[node] = {v, std::min(1.0, total(wet)),
                    total(wet) > 0 ? scaled(wet, 1 / total(wet))
                                   : relief.deepest_sample(v).lambda()};
  }

  /// Returns the wet share of a pool's ground.
  double wet_share(unsigned int node) const { return places[node].wet_share; }
  /// Returns the unknown's share of what enters or leaves its pool's water. A dry pool's water is
  /// at its lowest point.
  double share_of_water(unsigned int unknown) const
  {
    return places[unknown / 3].lambda[unknown % 3];
  }

private:
  struct Place
  {
    Corners v;
    double wet_share;
    Corners lambda;
  };

  const Subgrid &subgrid;
  std::vector<Place> places;
};
} // namespace dwe
