#include <dwe/base/format.h>
#include <dwe/base/interrupt.h>
#include <dwe/discretization/discretization.h>
#include <dwe/physics/plausibility.h>
#include <dwe/simulation/bookkeeping.h>
#include <dwe/simulation/case_mesh.h>
#include <dwe/simulation/flood_problem.h>
#include <dwe/simulation/input_record.h>
#include <dwe/simulation/resolved_values.h>
#include <dwe/simulation/restart.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
namespace
{
/// What a crash may cost, against the second or so that a checkpoint takes.
constexpr double seconds_between_checkpoints = 300;

/// A new partition would not balance the work much better than this.
constexpr double tolerated_imbalance = 1.05;

/// Each level of a study halves the cells' size and a fixed step.
Settings for_level(Settings settings, unsigned int level)
{
  settings.mesh.refinements += level;
  settings.verification.levels -= std::min(level, settings.verification.levels - 1);
  if (settings.time.step)
    *settings.time.step /= 1U << level;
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
      steering(options.steered ? std::optional<Steering>(std::in_place, settings) : std::nullopt),
      notes(std::move(case_notes)), console(options, comm), problem(settings)
{
  now.balance = bookkeeping::balance_terms(settings, options.steered);
  now.structures.resize(settings.structures.size());
  WholeState state;
  mpi::on_first_rank(comm, [&] { state = make_grid(); });
  share_scales();
  setup_system(std::move(state));
  if (!options.resume && mpi::is_first_rank(comm))
    describe_water(problem, now, notes);
  if (mpi::is_first_rank(comm))
    record_input();
  console.account(settings, notes);
}

template <int dim>
FloodProblem<dim>::~FloodProblem() = default;

template <int dim>
WholeState FloodProblem<dim>::make_grid()
{
  const Archive *const saved = options.resume ? &checkpoint : nullptr;
  mesh = coarse_mesh =
      std::make_shared<const Mesh>(make_case_mesh(problem, saved, identity, notes));
  check_roughness(settings, *mesh, notes);
  resolved = plan_output(settings, *mesh, notes, saved);
  resolved["Terrain/Subgrid"] = show_subgrid(*mesh);
  if (mesh->size > 0)
    resolved["Mesh/Size"] = show_exactly(mesh->size);

  // A river's depth and slope are those of its bed, which a cell's plane may lie far above.
  const auto lowest = mesh->subgrid ? std::make_shared<const Mesh>(with_lowest_beds(*mesh)) : mesh;
  const Survey survey(problem, *lowest, greatest_initial_depth(settings, *mesh));
  breakpoints = survey.breakpoints;
  scales = survey.scales;
  first_scales = options.resume ? restart::load_scales(checkpoint, scales[0]) : scales[0];
  problem.narrowest_stream = narrowest_stream(*mesh);
  problem.set_scales(first_scales);
  problem.reaches = find_reaches(problem, *lowest);
  approaches = place_structures(problem, *mesh, notes);
  check_links(problem, find_links(problem, *mesh, approaches), notes);
  describe_problem(problem, survey, mpi::n_ranks(comm), notes);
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
                        : state_at_rest(space->initial_values());
}

template <int dim>
void FloodProblem<dim>::record_input()
{
  note_raster_gaps(parsed, notes);
  note_maps_off_domain(parsed, mesh->extent(), notes);
  add_resolved_values(problem, *limits, resolved);
  const InputRecord record(parsed, resolved, options.resume ? &checkpoint : nullptr,
                           now.flood.time);
  record.save(identity);
  notes.warnings.insert(notes.warnings.end(), record.changes.begin(), record.changes.end());

  // The levels of a study have values of their own, so there `auto` has to stay.
  if (parsed.settings.verification.levels > 1)
    resolved.clear();
  parameters = record.as_comments() + write_case(parsed, resolved);
}

template <int dim>
void FloodProblem<dim>::share_scales()
{
  first_scales = mpi::from_first_rank(first_scales, comm);
  problem.narrowest_stream = mpi::from_first_rank(problem.narrowest_stream, comm);
  problem.set_scales(first_scales);
  mpi::broadcast(scales, comm);
  mpi::broadcast(problem.reaches, comm);
  mpi::broadcast(breakpoints, comm);
  share_stations(problem, comm);
  limits.emplace(settings, problem.scales);
  control.emplace(settings.time, *limits, breakpoints);
  if (options.resume)
    mpi::on_first_rank(comm, [&] { restart::load(checkpoint, now, control->memory); });
  control->memory = mpi::from_first_rank(control->memory, comm);
  now.effort = mpi::from_first_rank(now.effort, comm);
  mpi::broadcast(now.structures, comm);
  now.flood.time = control->memory.time;
}

template <int dim>
void FloodProblem<dim>::setup_system(WholeState state)
{
  // Each part refers to those before it, and two sets of them would double the memory.
  stepper.reset();
  scheme.reset();
  offline_data.reset();
  discretization.reset();

  whole_view = std::make_unique<WholeView>(problem, mesh, state, comm);
  const Placement placement(problem, mesh.get(), comm, approaches);
  const Ties ties = mesh ? ties_of(problem, *mesh, placement.links) : Ties();
  discretization = std::make_unique<Discretization<dim>>(
      distribute(mesh, whole_view->expected_work(), comm, ties), comm);
  offline_data = std::make_unique<OfflineData<dim>>(*discretization);
  scheme = std::make_unique<Scheme>(problem, *discretization, *offline_data, placement);
  const State local_state = whole_view->scatter(scheme->layout, std::exchange(state, {}));
  stepper = std::make_unique<Stepper>(*scheme, local_state, now.flood.time, limits->newton);

  // All this takes about as long as one step on all nodes.
  waiting = -static_cast<double>(mpi::sum(scheme->layout.n_owned, comm));

  measure_water();
  now.unknowns = whole_view->n_unknowns();
  now.flood.law = problem.law;
  now.flood.signed_depth = !scheme->keeps_depth_positive;
  whole_view->show(now.flood);

  // A resumed run or a new partition keeps the last step's discharges and flows, which are those of
  // moved water.
  bookkeeping::add_start(stepper->ledger, comm, now);
  if (mpi::from_first_rank(now.flood.flow.size() != now.flood.v.size(), comm))
    whole_view->update_flows(*scheme->assembly, now.flood);
}

template <int dim>
bool FloodProblem<dim>::advance_to(double time, const std::function<bool()> &should_stop)
{
  Assert(time <= settings.time.end, ExcMessage("The forcing is known only until End."));
  try
  {
    return take_steps(time, should_stop);
  }
  catch (const Error &error)
  {
    finished = error.exit_status() == OutputError("", "", "").exit_status();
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
  const StepAttempt attempt =
      stepper->attempt({now.flood.time, end, control->memory.step,
                        mpi::from_first_rank(bookkeeping::runoff(problem, now), comm),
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
    mpi::on_first_rank(comm, [&] { output->trace(attempt.trace); });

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
  bookkeeping::add_step(problem, stepper->ledger, comm, now);
  ++now.effort.steps;
  measure_water();
  whole_view->update(scheme->layout, stepper->state(), changed, now.flood);
  whole_view->update_flows(*scheme->assembly, now.flood);

  const dealii::Utilities::MPI::MinMaxAvg work =
      dealii::Utilities::MPI::min_max_avg(changed.size(), comm);
  waiting += std::max(0.0, work.max - tolerated_imbalance * work.avg);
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
void FloodProblem<dim>::refine_mesh()
{
  const Stopwatch stepping;
  const unsigned int interval = settings.adaptivity.interval;
  const bool adapts = settings.adaptivity.levels > 0 && now.effort.steps % interval == 0;
  const bool is_unbalanced = waiting > 0;
  if (!adapts && !is_unbalanced)
    return;

  WholeState state = whole_view->gather(scheme->layout, stepper->state());
  std::shared_ptr<const Mesh> next;
  if (adapts)
    mpi::on_first_rank(
        comm, [&] { next = adapter->adapt(now.flood, state, interval * control->memory.step); });
  const bool has_new_mesh = mpi::from_first_rank(next != nullptr, comm);
  if (has_new_mesh)
  {
    mesh = next;
    now.flood.flow.clear();
    control->memory.reachable_level = HUGE_VAL; // The bed may have risen under the water.
  }
  if (has_new_mesh || is_unbalanced)
    setup_system(std::move(state));
  now.effort.stepping_seconds += stepping.seconds();

  // Observers see the same moment again on the new mesh, so they never interpolate between meshes.
  if (has_new_mesh)
  {
    const double step = std::exchange(now.step, 0);
    output_results();
    now.step = step;
  }
}

template <int dim>
void FloodProblem<dim>::open_results()
{
  const auto open = [&]
  {
    output = std::make_unique<Results>(settings, parameters, notes);
    for (const auto &observer : options.observers)
      output->add(observer);
    options.resume ? output->resume(now, checkpoint) : output->start(now);
  };
  mpi::on_first_rank(comm, open);
  if (!options.resume)
    write_checkpoint();
  console.start_progress(settings.time.start, now.flood.time, settings.time.end);
}

template <int dim>
void FloodProblem<dim>::output_results()
{
  mpi::on_first_rank(comm, [&] { output->accept(now); });
}

template <int dim>
bool FloodProblem<dim>::is_checkpoint_due(double previous_time) const
{
  const std::optional<double> interval = settings.output.checkpoint_interval;
  if (!interval)
    return mpi::max(watch.seconds() - last_checkpoint, comm) > seconds_between_checkpoints;
  constexpr double rounding = 1e-9; // Of a sum of steps that should meet the interval.
  const auto count = [&](double time)
  { return std::floor((time - settings.time.start) / *interval + rounding); };
  return count(now.flood.time) > count(previous_time);
}

template <int dim>
void FloodProblem<dim>::write_checkpoint()
{
  if (settings.output.directory.empty())
    return;
  WholeState state = whole_view->gather(scheme->layout, stepper->state());
  const auto write = [&]
  {
    Archive archive = identity;
    restart::save(std::move(state), archive);
    restart::save(now, control->memory, archive);
    restart::save(first_scales, archive);
    restart::save(study, archive);
    if (adapter)
      adapter->save(archive);
    output->checkpoint(now, std::move(archive));
  };
  mpi::on_first_rank(comm, write);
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
  write_checkpoint();
  const auto close_results = [&]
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
    outcome.wall_seconds = since_launch.seconds();
    const std::filesystem::path where = output->finish(now, outcome);
    notes.warnings.insert(notes.warnings.end(), outcome.warnings.begin(), outcome.warnings.end());
    console.closing(now, outcome, where);
  };
  mpi::on_first_rank(comm, close_results);
}

template <int dim>
void FloodProblem<dim>::give_up(const StepAttempt &attempt) const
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
          show(stepper->newton.worst_place()) + ".",
      remedy + ".");
}

template class FloodProblem<2>;
} // namespace dwe
