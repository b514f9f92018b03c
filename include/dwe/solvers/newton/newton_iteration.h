#pragma once

#include <dwe/base/point.h>

namespace dwe
{
/// The state of a Newton solve after one iteration, for `Solver/Trace`.
struct NewtonIteration
{
  double time = 0;            ///< At which the step starts.
  double step = 0;            ///< Its length.
  unsigned int stage = 0;     ///< From 1.
  unsigned int iteration = 0; ///< 0 is the predictor.
  unsigned long nodes = 0;    ///< Those that took part.
  unsigned long linear_iterations = 0;
  unsigned long unsolved = 0; ///< The nodes whose residual is still above their tolerance.
  unsigned long held = 0;     ///< The cells whose tilt TiltControl holds for the rest of this step.
  double residual = 0;        ///< The worst node's, over its tolerance.
  Point place;                ///< The worst node's.
  double depth = 0;           ///< Its mean depth.
};
} // namespace dwe
