#pragma once

#include <dwe/data/field.h>
#include <dwe/schemes/flood.h>

namespace dwe
{
/// The norms of the difference between a flood's depth and an exact one.
struct DepthErrors
{
  double l1 = 0;  ///< The L1 norm, in m³.
  double l2 = 0;  ///< The L2 norm, in m².
  double max = 0; ///< The greatest error at the quadrature points and the cells' corners, in m.
};

/// Measures the error of a flood's depth over the whole mesh. Collective.
DepthErrors depth_errors(const Flood &flood, const Field &exact_depth);
} // namespace dwe
