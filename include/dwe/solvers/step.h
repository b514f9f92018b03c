#pragma once

#include <dwe/solvers/newton/newton_iteration.h>

#include <vector>

namespace dwe
{
/// What the Stepper is asked to try.
struct StepRequest
{
  double time;
  double end;
  double usual_step;       ///< What it would be if no breakpoint cut it short.
  double start_runoff = 0; ///< m³/s, through the boundaries that let water run off freely.
  double reachable_level = HUGE_VAL; ///< That of the step before; see TiltControl.
  bool last = false;                 ///< Whether the depth must show all water afterwards.
};

/// How that went, for StepControl to judge.
struct StepAttempt
{
  bool converged = false;
  double error = 0;            ///< See StepError.
  double runoff_error = 0;     ///< Of the hydrograph at open boundaries, relative to the flow.
  bool at_rest = true;         ///< Nothing has changed.
  unsigned int iterations = 0; ///< Of the harder stage.
  std::vector<NewtonIteration> trace; ///< Only with `Solver/Trace`.
};
} // namespace dwe
