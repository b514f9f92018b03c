#include <dwe/base/format.h>
#include <dwe/base/interrupt.h>
#include <dwe/mesh/part.h>
#include <dwe/output/bookkeeping.h>
#include <dwe/physics/plausibility.h>
#include <dwe/schemes/dg/penalty.h>
#include <dwe/schemes/pools/banks.h>
#include <dwe/simulation/flood_problem.h>
#include <dwe/simulation/restart.h>

namespace dwe
{
namespace
{
/// A crash may cost so many seconds, against the second or so that a checkpoint takes.
constexpr double seconds_between_checkpoints = 300;

/// Water that was moved to a new mesh settles at once. That shows in the next step's error, however
/// short the step is, and the L-stable method needs no help with it. So up to this many tolerances
/// count as one there.
constexpr double settling_errors = 10;

/// Returns whether the step after so many comes right after an adaptation. If every step does, none
/// counts, for then no step's error would count in full.
bool follows_adaptation(const Settings::Adaptivity &adaptivity, std::size_t steps)
{
  return adaptivity.levels > 0 && adaptivity.interval > 1 && steps > 0 &&
         steps % adaptivity.interval == 0;
}

/// Each level of a study halves the cells' size and the steps.
Settings for_level(Settings settings, unsigned int level)
{
  settings.mesh.refinements += level;
  settings.verification.levels -= std::min(level, settings.verification.levels - 1);
  for (unsigned int k = 0; k < level; ++k)
    settings.time = with_halved_steps(settings.time);
  return settings;
}
} // namespace

template <int dim>
FloodProblem<dim>::FloodProblem(const Case &parsed, Notes case_notes, const RunOptions &options,
                                std::vector<StudyLevel> levels, const Archive &checkpoint,
                                const Stopwatch &since_launch, MPI_Comm comm)
    : study(std::move(levels)), comm(comm), parsed(parsed), options(options),
      checkpoint(checkpoint), since_launch(since_launch),
      settings(for_level(parsed.settings, study.size())),
      steering(options.steered || (options.resume && Steering::is_saved_in(checkpoint))
                   ? std::optional<Steering>(std::in_place, settings)
                   : std::nullopt),
      notes(std::move(case_notes)), console(options, comm), problem(settings)
{
  now.balance = bookkeeping::balance_terms(settings, options.steered);
  now.structures.resize(settings.structures.size());
  make_grid();
  set_initial_state();

  // The first rank's own flood may be the whole one, and on triangles.
  if ((options.keeps_whole_flood || !options.observers.empty() || settings.output.ugrid) &&
      (settings.mesh.squares || mpi::n_ranks(comm) > 1))
    whole = std::make_unique<WholeView>();
  setup_system(true, false);
  if (const std::optional<InputError> unstable = dg::find_unstable_penalty(*scheme))
  {
    // A checkpoint must open, even if its run was unstable.
    if (!options.resume)
      throw InputError(*unstable);
    notes.warnings.emplace_back(unstable->what());
  }
  if (problem.has_pools)
    describe_banks(*scheme, notes);
  note_raster_gaps(parsed, own_notes);
  gather_notes(own_notes, comm, notes);
  if (!options.resume)
    describe_water(problem, now, notes);
  if (mpi::is_first_rank(comm))
    record_input();
  console.account(settings, notes);
}

template <int dim>
FloodProblem<dim>::~FloodProblem() = default;

template <int dim>
bool FloodProblem<dim>::advance_to(double time, const std::function<bool()> &should_stop)
{
  Assert(time <= settings.time.end, ExcMessage("The forcing is known only until End."));
  state().close_checkpoint();
  try
  {
    return take_steps(time, should_stop);
  }
  catch (const Error &error)
  {
    // Results that cannot be written cannot be finished either.
    finished = error.exit_status() == OutputError::status;
    if (finished)
      console.end_progress();
    else
      finish("failed", error.what());
    throw;
  }
}

template <int dim>
bool FloodProblem<dim>::take_steps(double time, const std::function<bool()> &should_stop)
{
  while (now.flood.time < time)
  {
    if (Interrupt::signal(comm) != 0 || (should_stop && mpi::max(should_stop() ? 1 : 0, comm) != 0))
      return false;
    const double previous_time = now.flood.time;
    if (!solve_time_step(time))
      continue;
    output_results();
    console.progress(now);
    if (control->finished())
      break;
    refine_mesh();
    if (is_checkpoint_due(previous_time))
      write_checkpoint();
  }
  return true;
}

template <int dim>
bool FloodProblem<dim>::solve_time_step(double limit)
{
  const Stopwatch stepping;
  const std::vector<double> ends = period_ends(settings.time.start, settings.time.end);
  problem.update_scales(
      scales[std::upper_bound(ends.begin(), ends.end() - 1, now.flood.time) - ends.begin()]);

  // A discharge jumps at a switch, and a long step would show that as a ramp.
  if (scheme->structures != nullptr && switching.begin_step(*scheme->structures, now.flood.time))
    control->memory.step = std::min(control->memory.step, 2 * Switching::shortest_step);
  const double end = control->propose(switching.next_stop(now.flood.time, limit));
  StepAttempt attempt = stepper->attempt({now.flood.time, end, control->memory.step,
                                          bookkeeping::runoff(problem, now),
                                          control->memory.reachable_level, end == limit});
  const Newton::Counts counts = std::exchange(stepper->newton.counts, {});
  if (Interrupt::signal(comm) != 0)
  {
    // The solvers may have stopped short, so the attempt counts for nothing. A resumed run repeats
    // it.
    stepper->reject();
    return false;
  }
  now.effort.stages += std::exchange(stepper->stages, 0);
  now.effort.newton_iterations += counts.global;
  now.effort.local_iterations += counts.local;
  now.effort.linear_iterations += counts.linear;
  if (settings.solver.trace)
    output->trace(attempt.trace);

  if (follows_adaptation(settings.adaptivity, now.effort.steps))
    attempt.error =
        std::min(attempt.error, std::max(limits->tolerance, attempt.error / settling_errors));
  const bool accepted = judge(end, attempt);
  if (accepted)
    accept_step(end);
  else
  {
    ++now.effort.rejected_steps;
    if (control->stuck())
      give_up(attempt);
    stepper->reject();
  }
  now.effort.stepping_seconds += stepping.seconds();
  if (whole && accepted)
    whole->update(now);
  return accepted;
}

template <int dim>
bool FloodProblem<dim>::judge(double end, const StepAttempt &attempt)
{
  if (scheme->structures == nullptr || !attempt.converged)
    return control->judge(end, attempt);
  const Switching::Verdict verdict = switching.judge(*scheme->structures, end - now.flood.time);
  const bool accepted = !verdict.has_overshot && control->judge(end, attempt);
  control->memory.step = std::min(control->memory.step, verdict.step);
  return accepted;
}

template <int dim>
void FloodProblem<dim>::accept_step(double end)
{
  now.step = end - std::exchange(now.flood.time, end);
  const Indices changed = stepper->accept();
  control->memory.reachable_level = stepper->reachable_level;
  bookkeeping::add_step(problem, stepper->ledger(), comm, now);
  ++now.effort.steps;
  measure_water();
  view->update(changed);

  const dealii::Utilities::MPI::MinMaxAvg work =
      dealii::Utilities::MPI::min_max_avg(changed.size(), comm);
  waiting += std::max(0.0, work.max - domain->tolerated_imbalance * work.avg);
}

template <int dim>
void FloodProblem<dim>::measure_water()
{
  now.volume = stepper->volume();
  now.carried_volume = stepper->carried_volume();
  if (scheme->structures != nullptr)
    bookkeeping::set_levels(scheme->structures->levels(), now);
}

template <int dim>
void FloodProblem<dim>::open_results()
{
  output = std::make_unique<Results>(settings, parameters, notes, state(), comm);
  for (const auto &observer : options.observers)
    output->add(observer);
  options.resume ? output->resume(now, checkpoint, whole_snapshot())
                 : output->start(now, whole_snapshot());
  if (!options.resume)
    write_checkpoint();
  console.start_progress(settings.time.start, now.flood.time, settings.time.end);
}

template <int dim>
void FloodProblem<dim>::output_results()
{
  output->accept(now, whole_snapshot());
}

template <int dim>
bool FloodProblem<dim>::is_checkpoint_due(double previous_time) const
{
  const std::optional<double> interval = settings.output.checkpoint_interval;
  if (!interval)
    return mpi::max(watch.seconds() - last_checkpoint, comm) > seconds_between_checkpoints;
  constexpr double rounding = 1e-9; // A sum of steps may miss the interval by this share.
  const auto count = [&](double time)
  { return std::floor((time - settings.time.start) / *interval + rounding); };
  return count(now.flood.time) > count(previous_time);
}

template <int dim>
void FloodProblem<dim>::write_checkpoint()
{
  if (settings.output.directory.empty())
    return;
  Archive archive = domain->first.identity;
  state().save(archive);
  restart::save(now, control->memory, archive);
  restart::save(first_scales, archive);
  restart::save(study, archive);
  if (steering)
    steering->save(archive);
  domain->save(archive);
  output->checkpoint(now, std::move(archive));
  last_checkpoint = watch.seconds();
}

template <int dim>
void FloodProblem<dim>::finish(const std::string &status, const std::string &message)
{
  finished = true;
  console.end_progress();
  Outcome outcome;
  outcome.status = status;
  outcome.message = message;
  // A fault while the mesh was being changed leaves nothing to go on from but the last checkpoint.
  if (stepper)
    write_checkpoint();
  if (settings.verification.exact_depth && outcome.status == "finished")
  {
    outcome.errors = depth_errors(now.flood, *settings.verification.exact_depth);
    StudyLevel level{
        n_whole_cells(*now.flood.mesh), settings.time.step, *outcome.errors, std::nullopt,
        now.effort.newton_iterations,   watch.seconds()};
    if (!study.empty() && study.back().errors.l2 > 0 && level.errors.l2 > 0)
      level.rate = std::log2(study.back().errors.l2 / level.errors.l2);
    study.push_back(level);
  }
  if (parsed.settings.verification.levels > 1)
    outcome.convergence = study;
  outcome.wall_seconds = since_launch.seconds();
  const std::filesystem::path where = output->finish(now, outcome, whole_snapshot());
  if (options.keeps_whole_flood)
    output->collect_maps();
  notes.warnings.insert(notes.warnings.end(), outcome.warnings.begin(), outcome.warnings.end());
  console.closing(now, outcome, where);
}

template <int dim>
void FloodProblem<dim>::give_up(const StepAttempt &attempt) const
{
  std::string remedy =
      "Look for a fault in the terrain, the mesh or the boundary data there. Otherwise try ";
  if (stepper->newton.linear_solver_failed &&
      settings.solver.linear_solver != Settings::Solver::Linear::direct)
    remedy += "Solver/Linear solver = direct, since linear systems were left unsolved, or ";
  if (settings.discretization.published)
    remedy += "Discretization/Variant = robust, or ";
  remedy += "a Regularization/Delta 2 above " + show(problem.regularization.delta_2, 2) + " m";
  if (settings.discretization.scheme != Settings::Discretization::Scheme::finite_volume)
    remedy += ", or Discretization/Scheme = finite volume";
  throw SolverError(
      "the run cannot go on from t = " + show(now.flood.time, 9) + " s: " +
          (attempt.converged ? "the error stays too large" : "Newton's method does not converge") +
          " even with steps of " + show(control->memory.step, 2) + " s. The worst place is " +
          show(stepper->newton.worst_place()) + ".",
      remedy + ".");
}

template class FloodProblem<2>;
} // namespace dwe
