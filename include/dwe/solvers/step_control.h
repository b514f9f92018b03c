#pragma once

#include <dwe/solvers/newton/tolerance.h>
#include <dwe/solvers/step.h>

namespace dwe
{
/// The `auto` values of the `Time` and `Solver` subsections, resolved.
struct StepLimits
{
  StepLimits(const Settings &settings, const Scales &scales);

  double initial_step;
  double maximum_step;
  double tolerance;
  double crossing_time;
  double accuracy; ///< The relative error that the discretization is expected to reach.
  NewtonTolerance newton;
};

/// Returns the `Time` subsection whose steps are longer by a @p factor, whatever controls them.
Settings::Time with_scaled_steps(Settings::Time time, double factor);

/// Chooses the steps: fixed ones, by the paper's rule, or by their error.
class StepControl
{
public:
  /// What a checkpoint must keep.
  struct Memory
  {
    double time;
    double step;                       ///< The next step's length, unless a breakpoint comes first.
    double successes = 0;              ///< The number of steps in a row that have succeeded.
    double reachable_level = HUGE_VAL; ///< The reachable level for the next StepRequest.
  };

  StepControl(const Settings::Time &settings, const StepLimits &limits,
              const std::vector<Breakpoint> &breakpoints);

  bool finished() const { return memory.time >= settings.end; }

  /// Where the next attempt ends, which is at @p limit at the latest.
  double propose(double limit) const;

  /// Decides on the attempt that ended at @p end, and moves on if it is accepted.
  bool judge(double end, const StepAttempt &attempt);

  /// Whether steps have become too short for the run ever to end.
  bool stuck() const;

  Memory memory;

private:
  double next_stop() const;
  double longest_after(double time, bool at_rest) const;
  double next_by_error(double step, const StepAttempt &attempt) const;

  const Settings::Time &settings;
  const StepLimits limits;
  std::vector<double> breakpoints;
  std::vector<double> abrupt_breakpoints;

  unsigned int recent_failures = 0;
  double recent_start;
  bool crawling = false;
};
} // namespace dwe
