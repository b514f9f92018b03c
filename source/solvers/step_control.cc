#include <dwe/base/assert.h>
#include <dwe/solvers/step_control.h>

#include <algorithm>
#include <utility>

namespace dwe
{
namespace
{
// The `auto` values.

/// The first step, in crossing times. A flood that starts at once needs it so short.
constexpr double first_step = 0.01;

/// The paper's rule knows no error, so only the length of the run can limit its steps.
constexpr double least_steps_without_error = 20;

/// With fixed steps the error is of second order in the cell size and in the step, which is
/// measured against the first hour. The factor is that of Barenblatt's solution. Below the floor,
/// Newton's tolerance would come near rounding.
constexpr double first_period = 3600, second_order_factor = 10, best_accuracy = 1e-6;

/// Newton's error must stay well below that of the discretization.
constexpr double newton_share = 0.1;

/// Closer linear solves do not save Newton iterations, which the front's kinks decide.
constexpr double default_linear_tolerance = 0.03;

/// Enough for the Safeguards' remedies to be tried in turn, and for a front to advance after them.
constexpr unsigned int default_maximum_iterations = 80;

// The control by error.

/// The estimate is that of a first-order method, so a step is rejected only at this many
/// tolerances.
constexpr double rejected_error = 4;

/// The usual bounds of a step controller: its aim below the tolerance, and its least factor.
constexpr double safety = 0.9, most_shrinking = 0.2;

/// Steps grow by half, but faster out of a start that was far too careful, and over water at rest.
constexpr double usual_growth = 1.5, easy_growth = 2.5, growth_at_rest = 5;

/// Such a start has an error below this share of the tolerance, and this few Newton iterations.
constexpr double easy_error = 0.01, easy_iterations = 4;

/// What made a step fail, such as a chain of hollows that spill, is seldom over after one step. So
/// after a rejected step, three do not grow, and twenty grow slowly. If one of those is rejected
/// too, the error does not fall with the step as it should, and the step is halved once more.
constexpr double steady_steps = 3, wary_steps = 20, wary_growth = 1.1, wary_shrinking = 0.5;

/// Beyond this many iterations Newton's method is near to failing, and the step shrinks gently.
constexpr double aimed_iterations = 24, most_shrinking_for_newton = 0.7;

/// The share of the tolerance to which the runoff is resolved. The runoff may have noise in it that
/// does not fall with the step. So it at most halves a step, and not below a tenth of the crossing
/// time.
constexpr double runoff_share = 0.05, most_shrinking_for_runoff = 0.5, least_crossing_share = 0.1;

/// While anything moves, no step is longer than this share of the time so far, or than
/// `always_allowed` if that is more. The error says nothing of a sill that is about to be reached,
/// and results between steps are interpolated.
constexpr double share_of_past = 0.1;
constexpr double always_allowed = 180;

/// A step this many times shorter than the first is accepted whatever its error. The solution then
/// jumps, as where the sea is put against dry land, and no step would resolve that.
constexpr double unresolvable = 1e3;

// Giving up.

/// A run crawls if it passes less than this share of its length during so many failures.
constexpr unsigned int counted_failures = 200;
constexpr double least_progress = 1e-4;

/// A step that has failed 13 times in a row, starting from the first step's length, is below this
/// share of that length.
constexpr double least_share_of_first = 1e-7;

/// Times that differ by less than this share of their size are the same.
constexpr double time_rounding = 1e-12;

double default_maximum_step(const Settings::Time &time)
{
  const double duration = time.end - time.start;
  return std::max(time.newton_control ? duration / least_steps_without_error : duration,
                  time.initial_step.value_or(0));
}

/// No mesh would reach an Accuracy that the steps miss. So each level of the cycles halves the
/// steps, until they are short enough for that.
double automatic_tolerance(const Settings &settings, const Scales &scales)
{
  return std::clamp(settings.adaptivity.accuracy.value_or(HUGE_VAL) / scales.deepest,
                    std::ldexp(default_tolerance, -2 * int(settings.adaptivity.levels)),
                    default_tolerance);
}
} // namespace

StepLimits::StepLimits(const Settings &settings, const Scales &scales)
    : tolerance(settings.time.tolerance.value_or(automatic_tolerance(settings, scales))),
      crossing_time(scales.crossing_time)
{
  const Settings::Time &time = settings.time;
  const double duration = time.end - time.start;
  maximum_step = time.step.value_or(time.maximum_step.value_or(default_maximum_step(time)));
  initial_step =
      std::min(maximum_step,
               time.step.value_or(time.initial_step.value_or(first_step * scales.crossing_time)));

  accuracy = tolerance;
  if (time.step)
  {
    const double resolution =
        std::min(scales.resolution, *time.step / std::min(duration, first_period));
    accuracy =
        std::min(accuracy, std::max(best_accuracy, second_order_factor * std::pow(resolution, 2)));
  }

  const Settings::Solver &solver = settings.solver;
  // The film of `Dry depth` is an error of its own depth. To solve more closely would gain nothing,
  // and on a slope it would mean following each cell's film into its lowest corner.
  const double of_film =
      settings.regularization.dry_depth.value_or(0) / (NewtonTolerance::dry_share * scales.depth);
  newton.relative = solver.nonlinear_tolerance.value_or(
      std::min(newton_share * default_tolerance, std::max(newton_share * accuracy, of_film)));
  newton.linear = solver.linear_tolerance.value_or(default_linear_tolerance);
  newton.maximum_iterations = solver.maximum_iterations.value_or(default_maximum_iterations);
}

Settings::Time with_scaled_steps(Settings::Time time, double factor)
{
  if (time.newton_control && !time.step && !time.maximum_step)
    time.maximum_step = default_maximum_step(time);
  for (std::optional<double> *const step : {&time.step, &time.initial_step, &time.maximum_step})
    if (*step)
      **step *= factor;

  // The estimate of a step's error grows as its square.
  if (!time.step)
    time.tolerance = time.tolerance.value_or(default_tolerance) * factor * factor;
  return time;
}

StepControl::StepControl(const Settings::Time &settings, const StepLimits &limits,
                         const std::vector<Breakpoint> &all_breakpoints)
    : memory{settings.start, limits.initial_step}, settings(settings), limits(limits),
      recent_start(settings.start)
{
  if (!settings.step && !settings.newton_control)
    memory.successes = wary_steps;
  for (const Breakpoint &breakpoint : all_breakpoints)
  {
    if (breakpoint.sharp || !settings.step)
      breakpoints.push_back(breakpoint.time);
    if (breakpoint.abrupt)
      abrupt_breakpoints.push_back(breakpoint.time);
  }
  Assert(std::is_sorted(breakpoints.begin(), breakpoints.end()),
         ExcMessage("The breakpoints must be ascending."));
}

double StepControl::next_stop() const
{
  // A stop within rounding of the present, or of the next stop, would make a step of no length.
  const double rounding =
      time_rounding * std::max(std::abs(settings.end), settings.end - settings.start);
  const auto next =
      std::upper_bound(breakpoints.begin(), breakpoints.end(), memory.time + rounding);
  double stop = next != breakpoints.end() && *next < settings.end - rounding ? *next : settings.end;
  if (settings.step)
  {
    // A typed step such as 0.333333 is off by up to this share.
    constexpr double typed_rounding = 1e-6;
    const double ticks =
        std::floor((memory.time - settings.start) / *settings.step + typed_rounding);
    const double tick = settings.start + *settings.step * (ticks + 1);
    if (tick < stop - typed_rounding * *settings.step)
      stop = tick;
  }
  return stop;
}

/// Two even steps take the place of a full one and a short rest.
double StepControl::propose(double limit) const
{
  Assert(limit > memory.time, ExcMessage("The limit lies in the past."));
  // A step may be stretched by this share, which is more than the rounding that next_stop() passes
  // over.
  constexpr double most_stretch = 1e-5;
  const double stop = std::min(next_stop(), limit);
  const double left = stop - memory.time;
  const double step = std::min(memory.step, limits.maximum_step);
  if (left <= step * (1 + most_stretch))
    return stop;
  return memory.time + std::min(step, 0.5 * left);
}

/// An error or a count of zero gives an infinite factor, which the bounds then cut.
double StepControl::next_by_error(double step, const StepAttempt &attempt) const
{
  const bool easy =
      attempt.error < easy_error * limits.tolerance && attempt.iterations <= easy_iterations;
  const double most_growth = attempt.at_rest ? growth_at_rest : easy ? easy_growth : usual_growth;
  double factor =
      std::clamp(safety * std::sqrt(limits.tolerance / attempt.error), most_shrinking, most_growth);
  if (memory.successes < wary_steps && !attempt.at_rest)
    factor = std::min(factor, memory.successes < steady_steps ? 1 : wary_growth);
  factor =
      std::min(factor, std::max(most_shrinking_for_newton, aimed_iterations / attempt.iterations));
  factor =
      std::min(factor, std::max({std::sqrt(runoff_share * limits.tolerance / attempt.runoff_error),
                                 most_shrinking_for_runoff,
                                 least_crossing_share * limits.crossing_time / step}));

  // A step that a breakpoint cut short says nothing against the longer one.
  return factor >= 1 ? std::max(factor * step, memory.step) : factor * step;
}

/// The error of the steps so far says nothing of what begins at a breakpoint.
double StepControl::longest_after(double time, bool at_rest) const
{
  const double usual = at_rest ? limits.maximum_step
                               : std::max(always_allowed, share_of_past * (time - settings.start));
  const auto here = std::lower_bound(breakpoints.begin(), breakpoints.end(), time);
  if (here == breakpoints.end() || *here != time)
    return usual;
  if (at_rest)
    return limits.initial_step;
  const double calm = time - (here == breakpoints.begin() ? settings.start : here[-1]);
  const double change = here + 1 == breakpoints.end() ? HUGE_VAL : here[1] - time;

  // A discharge jumps here, and a hydrograph with long steps would show that as a ramp. The ramp is
  // kept to a fifth of a percent of the time on either side, or of ten steps.
  constexpr double ramp_share = 1. / 500, steps_of_context = 10;
  if (std::binary_search(abrupt_breakpoints.begin(), abrupt_breakpoints.end(), time))
    return std::max(limits.initial_step,
                    ramp_share * std::min({calm, change, steps_of_context * memory.step}));

  // A change that is much quicker than what came before is a new event, and gets its own steps.
  constexpr double much_quicker = 3, steps_for_event = 20;
  return change < calm / much_quicker ? std::min(usual, change / steps_for_event) : usual;
}

/// The paper's rule divides the step by sqrt(2) on failure, and multiplies it by that after three
/// successes. A fixed step is halved, and doubled again after two.
bool StepControl::judge(double end, const StepAttempt &attempt)
{
  const double step = end - memory.time;
  const bool by_error = !settings.step && !settings.newton_control;
  const bool as_in_paper = !settings.step && settings.newton_control;
  const double factor = as_in_paper ? std::sqrt(2.0) : 2;

  const bool accurate = !by_error || attempt.error <= rejected_error * limits.tolerance ||
                        step < limits.initial_step / unresolvable;
  if (!attempt.converged || !accurate)
  {
    const bool is_wary = by_error && memory.successes < wary_steps;
    memory.successes = 0;
    memory.step = (is_wary ? wary_shrinking : 1) *
                  (attempt.converged ? next_by_error(step, attempt) : step / factor);
    if (!attempt.converged && ++recent_failures == counted_failures)
    {
      crawling = memory.time - std::exchange(recent_start, memory.time) <
                 least_progress * (settings.end - settings.start);
      recent_failures = 0;
    }
    return false;
  }

  ++memory.successes;
  if (by_error)
    memory.step = std::min(next_by_error(step, attempt), longest_after(end, attempt.at_rest));
  else if (memory.successes >= (as_in_paper ? 3 : 2))
  {
    memory.successes = 0;
    memory.step *= factor;
  }
  memory.step = std::min(memory.step, limits.maximum_step);
  memory.time = end;
  return true;
}

bool StepControl::stuck() const
{
  const double span = std::max(std::abs(memory.time), settings.end - settings.start);
  return crawling ||
         memory.step < std::max(time_rounding * span, least_share_of_first * limits.initial_step);
}
} // namespace dwe
