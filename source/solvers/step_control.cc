#include <dwe/solvers/step_control.h>

namespace dwe
{
StepLimits::StepLimits(const Settings::Time &time, const Scales &scales)
    : maximum_step(time.step.value_or(time.maximum_step.value_or(
          std::max((time.end - time.start) / 20, time.initial_step.value_or(0))))),
      tolerance(time.tolerance.value_or(1e-2))
{
  const double duration = time.end - time.start;
  initial_step =
      std::min(maximum_step, time.step.value_or(time.initial_step.value_or(1e-5 * duration)));

  // With fixed steps the error is of second order in the cell size and in the step.
  accuracy = tolerance;
  if (time.step)
    accuracy = std::min(
        accuracy,
        std::max(1e-6, 10 * std::pow(std::min(scales.resolution, *time.step / duration), 2)));

  // Newton's error must stay well below that.
  const double residual = std::min(1e-3, 0.1 * accuracy);
  newton = {0.5 * residual * scales.depth, residual};
}

StepControl::StepControl(const Settings::Time &settings, const StepLimits &limits,
                         const std::vector<Knot> &all_knots)
    : memory{settings.start, limits.initial_step}, settings(settings), limits(limits),
      recent_start(settings.start)
{
  for (const Knot &knot : all_knots)
    if (knot.sharp || !settings.step)
      knots.push_back(knot.time);
}

double StepControl::next_stop() const
{
  // A stop within rounding of the present, or of the next stop, would make a step of no length.
  const double rounding = 1e-12 * std::max(std::abs(settings.end), settings.end - settings.start);
  const auto knot = std::upper_bound(knots.begin(), knots.end(), memory.time + rounding);
  double stop = knot != knots.end() && *knot < settings.end - rounding ? *knot : settings.end;
  if (settings.step)
  {
    const double tick =
        settings.start +
        *settings.step * (std::floor((memory.time - settings.start) / *settings.step + 1e-6) + 1);
    if (tick < stop - 1e-6 * *settings.step)
      stop = tick;
  }
  return stop;
}

double StepControl::propose() const
{
  const double stop = next_stop();
  const double left = stop - memory.time;
  const double step = std::min(memory.step, limits.maximum_step);
  if (left <= step * (1 + 1e-5))
    return stop;
  return memory.time + std::min(step, 0.5 * left);
}

double StepControl::next_by_error(double step, const Stepper::Attempt &attempt) const
{
  double factor = std::clamp(0.9 * std::sqrt(limits.tolerance / (attempt.error + 1e-300)), 0.2,
                             attempt.at_rest ? 5.0 : 1.5);
  if (memory.successes < 3 && !attempt.at_rest)
    factor = std::min(factor, 1.0);
  // Stay clear of the step at which Newton's method fails.
  factor = std::min(factor, std::max(0.7, 24.0 / (attempt.iterations + 1e-3)));
  // The runoff has Newton's noise in it, which does not fall with the step. So there is a floor.
  const double for_runoff = std::sqrt(0.05 * limits.tolerance / (attempt.runoff_error + 1e-300));
  factor =
      std::min(factor, std::max({for_runoff, 0.5, 0.005 * (settings.end - settings.start) / step}));
  // A step that a knot cut short says nothing against the longer one.
  return factor >= 1 ? std::max(factor * step, memory.step) : factor * step;
}

/// The error of the steps so far says nothing of what begins at a knot.
double StepControl::longest_after(double time, bool at_rest) const
{
  const auto knot = std::lower_bound(knots.begin(), knots.end(), time);
  if (knot == knots.end() || *knot != time)
    return limits.maximum_step;
  if (at_rest)
    return limits.initial_step;
  const double calm = time - (knot == knots.begin() ? settings.start : knot[-1]);
  const double change = (knot + 1 == knots.end() ? settings.end : knot[1]) - time;
  return change < calm / 3 ? change / 20 : limits.maximum_step;
}

bool StepControl::judge(double end, const Stepper::Attempt &attempt)
{
  const double step = end - memory.time;
  const bool by_error = !settings.step && !settings.newton_control;
  const double root = std::sqrt(2.0);

  // The estimate is that of a first-order method, so a step has room above the aim.
  const bool accurate = !by_error || attempt.error <= 4.0 * limits.tolerance ||
                        step < 1e-8 * (settings.end - settings.start);
  if (!attempt.converged || !accurate)
  {
    memory.successes = 0;
    memory.step = attempt.converged ? next_by_error(step, attempt)
                                    : step / (settings.newton_control && !settings.step ? root : 2);
    if (!attempt.converged && ++recent_failures == 200)
    {
      crawling = memory.time - std::exchange(recent_start, memory.time) <
                 1e-4 * (settings.end - settings.start);
      recent_failures = 0;
    }
    return false;
  }

  ++memory.successes;
  if (by_error)
  {
    memory.step = std::min(next_by_error(step, attempt), longest_after(end, attempt.at_rest));
  }
  else if (memory.successes >= (settings.step ? 2 : 3))
  {
    memory.successes = 0;
    memory.step *= settings.step ? 2 : root;
  }
  memory.step = std::min(memory.step, limits.maximum_step);
  memory.time = end;
  return true;
}

bool StepControl::stuck() const
{
  return crawling || memory.step < std::max(1e-12 * std::max(std::abs(memory.time),
                                                             settings.end - settings.start),
                                            1e-7 * limits.initial_step);
}
} // namespace dwe
