#pragma once

#include <dwe/solvers/stepper.h>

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
  Newton::Tolerance newton;
};

/// Chooses the steps: fixed ones, by the paper's rule, or by their error.
class StepControl
{
public:
  /// What a checkpoint must keep.
  struct Memory
  {
    double time;
    double step;                       ///< The next one, unless a knot comes first.
    double successes = 0;              ///< In a row.
    double reachable_level = HUGE_VAL; ///< For the next Stepper::Request.
  };

  StepControl(const Settings::Time &settings, const StepLimits &limits,
              const std::vector<Knot> &knots);

  bool finished() const { return memory.time >= settings.end; }

  /// Where the next attempt ends.
  double propose() const;

  /// Decides on the attempt that ended at @p end, and moves on if it is accepted.
  bool judge(double end, const Stepper::Attempt &attempt);

  /// Whether steps have become too short for the run ever to end.
  bool stuck() const;

  Memory memory;

private:
  double next_stop() const;
  double longest_after(double time, bool at_rest) const;
  double next_by_error(double step, const Stepper::Attempt &attempt) const;

  const Settings::Time &settings;
  const StepLimits limits;
  std::vector<double> knots;
  std::vector<double> abrupt_knots;

  unsigned int recent_failures = 0;
  double recent_start;
  bool crawling = false;
};
} // namespace dwe
