#include <dwe/base/assert.h>
#include <dwe/subgrid/levelling.h>

#include <algorithm>
#include <cmath>

namespace dwe
{
std::vector<double> share_by_level(double volume, const Mesh &mesh, const Indices &pools,
                                   const std::vector<Corners> &surfaces)
{
  // The least shift with which one pool holds it all is an upper bound, from which Newton's method
  // descends, since the volume is convex.
  double shift = HUGE_VAL;
  for (std::size_t k = 0; k < pools.size() && volume > 0; ++k)
    shift = std::min(
        shift, storage_of(mesh, pools[k])
                       .with_mean_depth(surfaces[k], volume / area_of_pool(mesh, pools[k]))[0] -
                   surfaces[k][0]);

  // The shares are scaled to the exact volume in the end, so these bounds only decide how level the
  // new surfaces are.
  constexpr int most_iterations = 100;
  constexpr double tolerance = 1e-9;
  std::vector<double> volumes(pools.size());
  for (int iteration = 0; volume > 0; ++iteration)
  {
    double held = 0, wet_area = 0;
    for (std::size_t k = 0; k < pools.size(); ++k)
    {
      const ValueAndSlope water =
          mesh.subgrid->pool(pools[k]).relief.water(shifted(surfaces[k], shift));
      held += volumes[k] = area_of_pool(mesh, pools[k]) * water.value;
      wet_area += area_of_pool(mesh, pools[k]) * water.slope;
    }
    if (held - volume <= tolerance * volume || iteration == most_iterations)
    {
      for (double &share : volumes)
        share = held > 0 ? share * (volume / held) : volume / double(volumes.size());
      break;
    }
    Assert(wet_area > 0, ExcMessage("Pools that hold water must have wet ground."));
    shift -= (held - volume) / wet_area;
  }
  return volumes;
}
} // namespace dwe
