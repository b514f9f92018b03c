#pragma once

#include <dwe/data/field.h>
#include <dwe/schemes/flood.h>

namespace dwe
{
/// The norms of the difference between a flood's depth and an exact one.
struct DepthErrors
{
  double l1 = 0;  ///< In m³.
  double l2 = 0;  ///< In m².
  double max = 0; ///< In m, over the quadrature points and the cells' corners.
};

/// Collective.
DepthErrors depth_errors(const Flood &flood, const Field &exact_depth);
} // namespace dwe
