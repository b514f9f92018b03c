#pragma once

#include <dwe/base/point.h>

namespace dwe
{
/// The state of a Newton solve after one iteration, for `Solver/Trace`.
struct NewtonIteration
{
  double time = 0;            ///< The time at which the step starts.
  double step = 0;            ///< The step's length.
  unsigned int stage = 0;     ///< The stage, counted from 1.
  unsigned int iteration = 0; ///< The iteration; 0 is the predictor.
  unsigned long nodes = 0;    ///< The number of nodes that took part.
  unsigned long linear_iterations = 0;
  unsigned long unsolved = 0; ///< The nodes whose residual is still above their tolerance.
  unsigned long held = 0;     ///< The cells that the Safeguards hold for the rest of this step.
  double residual = 0;        ///< The worst node's residual, over its tolerance.
  Point place;                ///< The worst node's place.
  double depth = 0;           ///< The worst node's mean depth.
};
} // namespace dwe
