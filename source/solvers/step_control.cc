#include <dwe/solvers/step_control.h>

namespace dwe
{
namespace
{
/// The first step, in crossing times. A flood that starts at once needs it so short.
constexpr double first_step = 0.01;

/// While anything moves, no step is longer than this share of the time so far, or than
/// `always_allowed` if that is more. The error says nothing of a sill that is about to be reached,
/// and results between steps are interpolated.
constexpr double share_of_past = 0.1;
constexpr double always_allowed = 180;

/// For so many steps after a rejected one, steps grow slowly.
constexpr double wary_steps = 20;
} // namespace

StepLimits::StepLimits(const Settings &settings, const Scales &scales)
    : tolerance(settings.time.tolerance.value_or(1e-2)), crossing_time(scales.crossing_time)
{
  // The paper's rule knows no error, so only the length of the run can limit its steps.
  const Settings::Time &time = settings.time;
  const double duration = time.end - time.start;
  maximum_step = time.step.value_or(time.maximum_step.value_or(
      std::max(time.newton_control ? duration / 20 : duration, time.initial_step.value_or(0))));
  initial_step =
      std::min(maximum_step,
               time.step.value_or(time.initial_step.value_or(first_step * scales.crossing_time)));

  // With fixed steps the error is of second order in the cell size and in the step, which is
  // measured against the first period.
  accuracy = tolerance;
  if (time.step)
    accuracy = std::min(
        accuracy, std::max(1e-6, 10 * std::pow(std::min(scales.resolution,
                                                        *time.step / std::min(duration, 3600.0)),
                                               2)));

  // Newton's error must stay well below that.
  const Settings::Solver &solver = settings.solver;
  newton.relative = solver.nonlinear_tolerance.value_or(std::min(1e-3, 0.1 * accuracy));
  newton.linear = solver.linear_tolerance.value_or(0.03);
  newton.maximum_iterations = solver.maximum_iterations.value_or(80);
}

StepControl::StepControl(const Settings::Time &settings, const StepLimits &limits,
                         const std::vector<Knot> &all_knots)
    : memory{settings.start, limits.initial_step}, settings(settings), limits(limits),
      recent_start(settings.start)
{
  if (!settings.step && !settings.newton_control)
    memory.successes = wary_steps;
  for (const Knot &knot : all_knots)
  {
    if (knot.sharp || !settings.step)
      knots.push_back(knot.time);
    if (knot.abrupt)
      abrupt_knots.push_back(knot.time);
  }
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
  // Steps grow by half, but faster out of a start that was far too careful.
  const bool easy = attempt.error < 0.01 * limits.tolerance && attempt.iterations <= 4;
  const double most_growth = attempt.at_rest ? 5 : easy ? 2.5 : 1.5;
  double factor =
      std::clamp(0.9 * std::sqrt(limits.tolerance / (attempt.error + 1e-300)), 0.2, most_growth);
  // What made a step fail, such as a chain of hollows that spill, is seldom over after one step.
  if (memory.successes < wary_steps && !attempt.at_rest)
    factor = std::min(factor, memory.successes < 3 ? 1.0 : 1.1);
  // Stay clear of the step at which Newton's method fails.
  factor = std::min(factor, std::max(0.7, 24.0 / (attempt.iterations + 1e-3)));
  // The runoff may have noise in it that does not fall with the step. So there is a floor.
  const double for_runoff = std::sqrt(0.05 * limits.tolerance / (attempt.runoff_error + 1e-300));
  factor = std::min(factor, std::max({for_runoff, 0.5, 0.1 * limits.crossing_time / step}));
  // A step that a knot cut short says nothing against the longer one.
  return factor >= 1 ? std::max(factor * step, memory.step) : factor * step;
}

/// The error of the steps so far says nothing of what begins at a knot.
double StepControl::longest_after(double time, bool at_rest) const
{
  const double usual = at_rest ? limits.maximum_step
                               : std::max(always_allowed, share_of_past * (time - settings.start));
  const auto knot = std::lower_bound(knots.begin(), knots.end(), time);
  if (knot == knots.end() || *knot != time)
    return usual;
  if (at_rest)
    return limits.initial_step;
  const double calm = time - (knot == knots.begin() ? settings.start : knot[-1]);
  const double change = knot + 1 == knots.end() ? HUGE_VAL : knot[1] - time;

  // A discharge jumps here, and a hydrograph with long steps would show that as a ramp.
  if (std::binary_search(abrupt_knots.begin(), abrupt_knots.end(), time))
    return std::max(limits.initial_step, std::min({calm, change, 10 * memory.step}) / 500);
  return change < calm / 3 ? std::min(usual, change / 20) : usual;
}

bool StepControl::judge(double end, const Stepper::Attempt &attempt)
{
  const double step = end - memory.time;
  const bool by_error = !settings.step && !settings.newton_control;
  const double root = std::sqrt(2.0);

  // The estimate is that of a first-order method, so a step has room above the aim.
  const bool accurate =
      !by_error || attempt.error <= 4.0 * limits.tolerance || step < 1e-3 * limits.initial_step;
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
