#pragma once

#include <dwe/subgrid/subgrid.h>

#include <vector>

namespace dwe
{
/// Returns the volumes of some @p pools once all their @p surfaces are raised alike, so that they
/// sum to @p volume.
std::vector<double> share_by_level(double volume, const Mesh &mesh, const Indices &pools,
                                   const std::vector<Corners> &surfaces);
} // namespace dwe
