#include <dwe/base/format.h>
#include <dwe/solvers/parameters.h>

namespace dwe::input
{
namespace
{
/// "2024-02-30" must not pass for a formula.
bool is_shaped_like_a_date(const std::string &text)
{
  const std::vector<std::string> parts = split(text, "-/");
  return parts.size() == 3 && text.find_first_not_of("0123456789-/") == std::string::npos &&
         parts[1].size() <= 2 && std::max(parts[0].size(), parts[2].size()) == 4 &&
         std::min(parts[0].size(), parts[2].size()) == 2;
}

/// A time, or a date. A date for the Start is t = 0, unless that has been given.
Form<double> moment(Context &context, bool is_start)
{
  const Form<double> time = number(Sign::any, Dimension::time);
  const auto convert = [&context, time, is_start](Value &value)
  {
    double &seconds = is_start ? context.start : context.end;
    if (!is_date(value.text) && !is_shaped_like_a_date(value.text))
    {
      time.syntax.accept(value);
      return seconds = time.convert(value);
    }
    const double when = date().convert(value);
    if (is_start && !context.reference)
      context.reference = when;
    if (!is_start)
      context.end_date = when;
    return seconds = context.reference ? when - *context.reference : HUGE_VAL;
  };
  return {Syntax::of_data("time or date"), convert};
}

void check_time(Settings::Time &time, const Context &context, const Checker &checker)
{
  checker.require("Time/End");
  if (context.end_date && !context.reference)
    checker.refuse("Time/End", "is a date, but the run's start has none",
                   "Give Start as a date too, or a Reference date.");
  time.end = context.end;
  if (!(time.end > time.start))
    checker.refuse("Time/End",
                   "is " + show(time.end) + ", not after the start at " + show(time.start),
                   "Give a later End.");

  // At a microsecond each, which no mesh reaches, this many steps take a quarter of an hour.
  constexpr double most_steps = 1e9;
  const double span = time.end - time.start;
  for (const auto &[key, step] :
       {std::pair{"Time/Step", time.step}, {"Time/Maximum step", time.maximum_step}})
    if (step && span / *step > most_steps)
      checker.refuse(
          key, "asks for " + show(span / *step, 3) + " steps; the limit is " + show(most_steps),
          "Give at least " + show(span / most_steps, 3) + " s.");
  if (time.initial_step && time.maximum_step && *time.initial_step > *time.maximum_step)
    checker.refuse("Time/Initial step", "is longer than the Maximum step",
                   "Shorten it, or leave it out.");
}
} // namespace

void declare_time(Declarations &prm)
{
  Settings::Time &time = prm.settings.time;
  Context &context = prm.context;
  Subsection &s = prm.add_subsection("Time", "The span of the run and its steps.");
  s.add_parameter(
      "Reference date", context.reference, date(), "auto",
      "The date of t = 0. `auto` is the Start, if that is a date, or else the files' first "
      "date.");
  s.add_parameter("Start", time.start, moment(context, true), "0",
                  "The time of the initial condition.");
  s.add_parameter("End", time.end, moment(context, false), "",
                  "The time at which the run ends. Required.");
  s.add_parameter("Step", time.step, duration(), "",
                  "A fixed step. Leave it out for adaptive steps.");
  s.add_parameter(
      "Initial step", time.initial_step, duration(), "auto",
      "The first adaptive step. `auto` is a hundredth of the time in which the flood crosses a "
      "cell.");
  s.add_parameter("Maximum step", time.maximum_step, duration(), "auto",
                  "The longest adaptive step. `auto` leaves it to the Control.");
  s.add_parameter("Tolerance", time.tolerance, number(Sign::positive), "auto",
                  "The error that one adaptive step may make.");
  s.add_parameter(
      "Control", time.newton_control, choice<bool>({{"error", false}, {"Newton", true}}), "error",
      "What adaptive steps follow: an estimate of their error, or, as in the paper, the success "
      "of Newton's method.");
  s.add_parameter("Method", time.implicit_euler,
                  choice<bool>({{"DIRK2", false}, {"implicit Euler", true}}), "DIRK2",
                  "Alexander's method of second order, or implicit Euler.");
  s.check = [&time, &context](const Checker &checker) { check_time(time, context, checker); };
}

void declare_solver(Declarations &prm)
{
  Settings::Solver &solver = prm.settings.solver;
  Subsection &s =
      prm.add_subsection("Solver", "Newton's method, which solves each stage of a step.");
  using Assembly = Settings::Solver::Assembly;
  using Linear = Settings::Solver::Linear;
  s.add_parameter(
      "Assembly", solver.assembly,
      choice<Assembly>({{"tables", Assembly::tables}, {"mesh loop", Assembly::mesh_loop}}),
      "tables",
      "How the DG schemes are assembled. Both give the same results. `mesh loop` is deal.II's "
      "MeshWorker, which is far slower and takes new terms.");
  s.add_parameter(
      "Linear solver", solver.linear_solver,
      choice<Linear>({{"Trilinos AMG", Linear::trilinos_amg}, {"direct", Linear::direct}}), "auto",
      "`auto` is the fastest. The others are GMRES with Trilinos ML, and KLU.");
  s.add_parameter(
      "Maximum iterations", solver.maximum_iterations, count(1, 10'000), "auto",
      "The iterations after which a stage has failed, and its step is tried again, shorter.");
  s.add_parameter("Nonlinear tolerance", solver.nonlinear_tolerance, number(Sign::fraction), "auto",
                  "The error that Newton's method may leave in a cell, relative to its depth.");
  s.add_parameter("Linear tolerance", solver.linear_tolerance, number(Sign::fraction), "auto",
                  "The factor by which each linear solve reduces its residual.");
  s.add_parameter(
      "Trace", solver.trace, flag(), "false",
      "Whether newton.csv is written: a row for each iteration, with the worst cell's place.");
  s.check = [&solver](const Checker &checker)
  {
    if (solver.assembly == Assembly::mesh_loop &&
        checker.settings.discretization.scheme == Settings::Discretization::Scheme::finite_volume)
      checker.warn_if_given("Solver/Assembly", "finite volumes");
  };
}
} // namespace dwe::input
