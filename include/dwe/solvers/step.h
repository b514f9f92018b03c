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
  double usual_step; ///< The step would be this long if no breakpoint cut it short.

  /// So many m³/s leave at its start by the boundaries that let water run off freely.
  double start_runoff = 0;
  double reachable_level = HUGE_VAL; ///< This is the step before's; see Safeguards.
  bool last = false;                 ///< Whether the depth must show all water afterwards.
};

/// How an attempt at a step went, for StepControl to judge.
struct StepAttempt
{
  bool converged = false;
  double error = 0;            ///< StepError defines this error.
  double runoff_error = 0;     ///< The error of the outflow's hydrograph, relative to the flow.
  bool at_rest = true;         ///< Whether nothing has changed.
  unsigned int iterations = 0; ///< The harder stage has taken so many iterations.
  std::vector<NewtonIteration> trace; ///< The trace is empty without `Solver/Trace`.
};
} // namespace dwe
