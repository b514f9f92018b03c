#pragma once

#include <dwe/physics/friction_law.h>

namespace dwe
{
/// The `Regularization` subsection with `auto` resolved.
struct Regularization
{
  double delta_1 = 0;          ///< Water below this depth does not flow.
  double delta_2 = 0;          ///< Water above this depth flows freely.
  double dry_depth = 0;        ///< The film that dry ground starts with.
  double gradient_epsilon = 0; ///< Keeps the friction law finite on a level surface.
  double slope_storage = 0;    ///< The weight g of the slope storage; see Moments.
  double sink_depth = 0;       ///< Sinks fade out below this depth.
  double shore_depth = 1;      ///< The penalty of `published` holds shores of this depth and more.

  /// The paper's nu: 0 below delta_1, the depth above delta_2, and a cubic that joins them in C¹.
  ValueAndSlope nu(double depth) const
  {
    if (depth >= delta_2)
      return {depth, 1};
    if (depth <= delta_1)
      return {0, 0};
    const double width = delta_2 - delta_1;
    const double s = (depth - delta_1) / width;
    const double a = delta_1 + 2 * delta_2;
    const double b = delta_1 + delta_2;
    return {s * s * (a - b * s), s * (2 * a - 3 * b * s) / width};
  }
};
} // namespace dwe
