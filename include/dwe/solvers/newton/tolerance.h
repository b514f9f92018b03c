#pragma once

#include <dwe/physics/problem.h>

namespace dwe
{
/// The `Solver` subsection with `auto` resolved.
struct NewtonTolerance
{
  double relative; ///< The error that may be left in a node, relative to the depth around it.
  double linear;   ///< The factor by which a linear solve reduces its residual.
  unsigned int maximum_iterations;

  /// Returns the error that may be left in a node with this depth around it, in m.
  double at_depth(double depth, const Scales &scales) const
  {
    return relative * (depth + dry_share * scales.depth);
  }

  /// This share of the case's depth scale keeps relative measures finite on dry ground.
  static constexpr double dry_share = 0.1;
};
} // namespace dwe
