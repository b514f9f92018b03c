#include <dwe/base/format.h>
#include <dwe/mesh/build.h>
#include <dwe/simulation/interrupt.h>
#include <dwe/simulation/restart.h>
#include <dwe/simulation/run.h>

namespace dwe
{
namespace
{
constexpr double seconds_between_checkpoints = 300;

/// Each level of a study halves the cells' size and a fixed step.
Settings for_level(Settings settings, unsigned int level)
{
  settings.mesh.refinements += level;
  settings.verification.levels -= std::min(level, settings.verification.levels - 1);
  if (settings.time.step)
    *settings.time.step /= 1U << level;
  return settings;
}

/// In the order of Terms.
std::vector<BalanceTerm> balance_terms(const Settings &settings)
{
  std::vector<BalanceTerm> terms;
  terms.reserve(Terms(settings).count);
  for (const Settings::Boundary &boundary : settings.boundaries)
    terms.push_back({BalanceTerm::Kind::boundary, boundary.name});
  for (const Settings::Source &source : settings.sources)
    terms.push_back({BalanceTerm::Kind::source, source.name});
  if (settings.rain)
    terms.push_back({BalanceTerm::Kind::rain, "rain"});
  if (settings.infiltration.model != Settings::Infiltration::Model::none)
    terms.push_back({BalanceTerm::Kind::infiltration, "infiltration"});
  return terms;
}

std::vector<double> discharges(const Snapshot &now)
{
  std::vector<double> values;
  values.reserve(now.balance.size());
  for (const BalanceTerm &term : now.balance)
    values.push_back(term.discharge);
  return values;
}
} // namespace

Run::Run(const Case &parsed, Notes case_notes, const RunOptions &options,
         std::vector<StudyLevel> levels, const Archive &checkpoint)
    : study(std::move(levels)), parsed(parsed), options(options), checkpoint(checkpoint),
      settings(for_level(parsed.settings, study.size())), notes(std::move(case_notes)),
      console(options.quiet && !options.check), problem(settings)
{
  now.balance = balance_terms(settings);
  State state;
  ranks::on_first([&] { state = prepare(checkpoint); });
  share_setup();
  rebuild(std::move(state));
  if (!options.resume)
    describe_water(problem, now, notes);
  console.account(settings, notes);
}

Run::~Run() = default;

State Run::prepare(const Archive &checkpoint)
{
  mesh = std::make_shared<const Mesh>(build_mesh(settings, notes));
  restart::save_identity(settings, *mesh, identity);
  if (options.resume)
    restart::check_identity(settings, *mesh, checkpoint);
  resolved = plan_output(settings, *mesh, notes, options.resume ? &checkpoint : nullptr);
  if (mesh->size > 0)
    resolved["Mesh/Size"] = show_exactly(mesh->size);

  const Survey survey(problem, *mesh, greatest_initial_depth(settings, *mesh));
  knots = survey.knots;
  scales = survey.scales;
  first_scales = options.resume ? restart::load_scales(checkpoint, scales[0]) : scales[0];
  problem.set_scales(first_scales);
  problem.reaches = find_reaches(problem, *mesh);
  describe_problem(problem, survey, notes);
  if (const FieldPtr &exact = settings.verification.exact_depth)
    for (const Point &vertex : mesh->vertices) // A bad formula should not wait until the end.
      exact->value(vertex, settings.time.end);

  if (settings.adaptivity.levels > 0)
  {
    const StepLimits steps(settings, problem.scales);
    adapter = std::make_unique<Adapter>(problem, mesh, steps.accuracy);
    mesh = options.resume ? adapter->resume(checkpoint)
                          : adapter->start(settings.adaptivity.interval * steps.initial_step);
  }

  const auto space = make_space(problem, *mesh);
  return options.resume ? restart::load_state(checkpoint, space->n_unknowns())
                        : State::at_rest(space->initial_values());
}

void Run::share_setup()
{
  first_scales = ranks::from_first(first_scales);
  problem.set_scales(first_scales);
  ranks::broadcast(scales);
  ranks::broadcast(problem.reaches);
  ranks::broadcast(knots);
  limits.emplace(settings, problem.scales);
  control.emplace(settings.time, *limits, knots);
  if (options.resume)
    ranks::on_first([&] { restart::load(checkpoint, now, control->memory); });
  control->memory = ranks::from_first(control->memory);
  now.effort = ranks::from_first(now.effort);
  now.flood.time = control->memory.time;
}

void Run::rebuild(State state)
{
  engine.reset();
  engine =
      std::make_unique<Engine>(problem, mesh, std::move(state), now.flood.time, limits->newton);
  engine->describe(now);
}

std::map<std::string, std::string> Run::resolved_values() const
{
  // The levels of a study have values of their own, so there `auto` has to stay.
  if (parsed.settings.verification.levels > 1)
    return {};
  std::map<std::string, std::string> values = resolved;
  for (unsigned int b = 0; b < settings.boundaries.size(); ++b)
    if (const std::vector<double> slopes = default_slopes(problem, b); slopes.size() == 1)
      values["Boundary " + settings.boundaries[b].name + "/Value"] = show_exactly(slopes[0]);
  const Regularization &r = problem.regularization;
  if (r.delta_2 > 0)
  {
    values["Regularization/Delta 1"] = show_exactly(r.delta_1);
    values["Regularization/Delta 2"] = show_exactly(r.delta_2);
  }
  values["Regularization/Dry depth"] = show_exactly(r.dry_depth);
  values["Regularization/Gradient epsilon"] = show_exactly(r.gradient_epsilon);
  values["Regularization/Slope storage"] = show_exactly(r.slope_storage);
  values["Time/Tolerance"] = show_exactly(limits->tolerance);
  values["Solver/Maximum iterations"] = std::to_string(limits->newton.maximum_iterations);
  values["Solver/Nonlinear tolerance"] = show_exactly(limits->newton.relative);
  values["Solver/Linear tolerance"] = show_exactly(limits->newton.linear);
  if (!settings.time.step)
  {
    values["Time/Initial step"] = show_exactly(limits->initial_step);
    values["Time/Maximum step"] = show_exactly(limits->maximum_step);
  }
  return values;
}

int Run::execute(const Stopwatch &since_launch)
{
  ranks::on_first(
      [&]
      {
        results = std::make_unique<Results>(settings, write_case(parsed, resolved_values()), notes);
        for (const auto &observer : options.observers)
          results->add(observer);
        options.resume ? results->resume(now, checkpoint) : results->start(now);
      });
  if (!options.resume)
    write_checkpoint();

  Outcome outcome;
  try
  {
    const int signal = march();
    outcome.status = signal == 0 ? "finished" : "interrupted";
    finish(outcome, since_launch);
    return signal;
  }
  catch (const Error &error)
  {
    console.end_progress();
    if (error.exit_status() == OutputError("", "", "").exit_status())
      throw;
    outcome.status = "failed";
    outcome.message = error.what();
    finish(outcome, since_launch);
    throw;
  }
}

int Run::march()
{
  console.start_progress(settings.time.start, now.flood.time, settings.time.end);
  int signal = 0;
  while (!control->finished() && (signal = Interrupt::signal()) == 0)
  {
    const double previous_time = now.flood.time;
    if (!step())
      continue;
    ranks::on_first([&] { results->accept(now); });
    console.progress(now);
    if (!control->finished())
      renew_mesh_if_due();
    checkpoint_if_due(previous_time);
  }
  console.end_progress();
  return signal;
}

void Run::renew_mesh_if_due()
{
  const Stopwatch stepping;
  const unsigned int interval = settings.adaptivity.interval;
  const bool adapts = settings.adaptivity.levels > 0 && now.effort.steps % interval == 0;
  if (!adapts && !engine->wants_new_partition())
    return;

  State state = engine->gather();
  std::shared_ptr<const Mesh> next;
  if (adapts)
    ranks::on_first([&]
                    { next = adapter->adapt(now.flood, state, interval * control->memory.step); });
  const bool changed = ranks::from_first(next != nullptr);
  if (changed)
  {
    mesh = next;
    now.flood.flow.clear();
    control->memory.reachable_level = HUGE_VAL; // The bed may have risen under the water.
  }
  if (changed || engine->wants_new_partition())
    rebuild(std::move(state));
  now.effort.stepping_seconds += stepping.seconds();

  // Observers see the same moment again on the new mesh, so they never interpolate between meshes.
  if (changed)
  {
    const double step = std::exchange(now.step, 0);
    ranks::on_first([&] { results->accept(now); });
    now.step = step;
  }
}

void Run::update_scales()
{
  const std::vector<double> ends = period_ends(settings.time.start, settings.time.end);
  problem.update_scales(
      scales[std::upper_bound(ends.begin(), ends.end() - 1, now.flood.time) - ends.begin()]);
}

bool Run::step()
{
  const Stopwatch stepping;
  update_scales();
  const double end = control->propose();
  const Stepper::Attempt attempt =
      engine->attempt({now.flood.time, end, control->memory.step,
                       ranks::from_first(runoff(problem, discharges(now))),
                       control->memory.reachable_level, end == settings.time.end},
                      now.effort);
  if (settings.solver.trace)
    ranks::on_first([&] { results->trace(attempt.trace); });
  const bool accepted = control->judge(end, attempt);
  if (accepted)
  {
    now.step = end - std::exchange(now.flood.time, end);
    engine->accept(now.step, now);
    control->memory.reachable_level = engine->reachable_level();
    ++now.effort.steps;
  }
  else
  {
    ++now.effort.rejected_steps;
    if (control->stuck())
      give_up(attempt);
    engine->reject();
  }
  now.effort.stepping_seconds += stepping.seconds();
  return accepted;
}

void Run::give_up(const Stepper::Attempt &attempt) const
{
  std::string remedy =
      "Look for a fault in the terrain, the mesh or the boundary data there. Otherwise try ";
  if (settings.discretization.published)
    remedy += "Discretization/Variant = robust, or ";
  remedy += "a Regularization/Delta 2 above " + show(problem.regularization.delta_2, 2) + " m";
  if (settings.discretization.scheme != Settings::Discretization::Scheme::finite_volume)
    remedy += ", or Discretization/Scheme = finite volume";
  throw SolverError(
      "the run cannot go on from t = " + show(now.flood.time, 9) + " s: " +
          (attempt.converged ? "the error stays too large" : "Newton's method does not converge") +
          " even with steps of " + show(control->memory.step, 2) + " s. The worst place is " +
          show(engine->worst_place()) + ".",
      remedy + ".");
}

void Run::checkpoint_if_due(double previous_time)
{
  bool due = ranks::max(watch.seconds() - last_checkpoint) > seconds_between_checkpoints;
  if (const std::optional<double> interval = settings.output.checkpoint_interval)
  {
    const auto count = [&](double time)
    { return std::floor((time - settings.time.start) / *interval + 1e-9); };
    due = count(now.flood.time) > count(previous_time);
  }
  if (due && !control->finished())
    write_checkpoint();
}

void Run::write_checkpoint()
{
  State state = engine->gather();
  ranks::on_first(
      [&]
      {
        Archive archive = identity;
        restart::save(std::move(state), archive);
        restart::save(now, control->memory, archive);
        restart::save(first_scales, archive);
        restart::save(study, archive);
        if (adapter)
          adapter->save(archive);
        results->checkpoint(now, std::move(archive));
      });
  last_checkpoint = watch.seconds();
}

void Run::finish(Outcome outcome, const Stopwatch &since_launch)
{
  write_checkpoint();
  ranks::on_first(
      [&]
      {
        if (settings.verification.exact_depth && outcome.status == "finished")
        {
          outcome.l2_error = l2_error(now.flood, *settings.verification.exact_depth);
          StudyLevel level{mesh->cells.size(), settings.time.step,           *outcome.l2_error,
                           std::nullopt,       now.effort.newton_iterations, watch.seconds()};
          if (!study.empty() && study.back().l2_error > 0 && level.l2_error > 0)
            level.rate = std::log2(study.back().l2_error / level.l2_error);
          study.push_back(level);
        }
        if (parsed.settings.verification.levels > 1)
          outcome.convergence = study;
        outcome.warnings = results->warnings();
        outcome.wall_seconds = since_launch.seconds();
        console.closing(now, outcome, results->finish(now, outcome));
      });
}
} // namespace dwe
