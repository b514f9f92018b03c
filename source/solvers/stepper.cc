#include <dwe/base/batches.h>
#include <dwe/solvers/step_error.h>
#include <dwe/solvers/stepper.h>

#include <numeric>

namespace dwe
{
namespace
{
/// The share of the step at which Alexander's method has its first stage.
const double a = 1 - std::sqrt(0.5);

/// The mean depth that a cell may hand to the carry so as to stay below the reachable level: what
/// Newton's method may leave in it, in tolerances, and the share of the depth scale by which a step
/// may be wrong in any case.
constexpr double carried_tolerances = 5, carried_share_of_depth = 1e-2;

/// Fewer loads than this take less time than handing them to another thread.
constexpr std::size_t loads_a_task = 2000;
} // namespace

Stepper::Stepper(Scheme &scheme, const State &state, double time, const NewtonTolerance &tolerance)
    : scheme(scheme), layout(scheme.layout), region(layout.n_nodes), old_state(state),
      newton(scheme, region, old_state.solution, tolerance), tolerance(tolerance),
      transport(scheme), rhs(layout.n_unknowns()), trend(rhs.size())
{
  for (const auto &[name, vector] : State::vectors)
  {
    Assert((old_state.*vector).partitioners_are_compatible(*layout.partitioner),
           ExcMessage("The state belongs to another scheme."));
    (old_state.*vector).update_ghost_values();
  }
  ledger.clear(scheme.forcing->terms.count);
  if (scheme.problem.settings.infiltration.model != Settings::Infiltration::Model::none)
    ledger.soaked.resize(rhs.size());
  if (scheme.offline_data.mesh.subgrid && scheme.problem.settings.rain)
    ledger.sheet = ledger.hollows = std::vector<double>(rhs.size());

  scheme.solution = old_state.solution;
  scheme.solution.update_ghost_values();
  Indices all(layout.n_nodes);
  std::iota(all.begin(), all.end(), 0);
  for (const unsigned int node : all)
    scheme.storage->update(node);
  old_moments = scheme.moments;
  update_volumes(all);

  // Finite volumes impose their boundary values here, which the first step then starts from.
  scheme.set_time(time, time);
  scheme.assembly->evaluate(all, Linearization::first_iterate);
  transport.measure_crossings(ledger);

  for (std::size_t i = 0; i < rhs.size(); ++i)
    rhs[i] = old_moments[i] + old_state.carry.local_element(i);
  for (unsigned int node = 0; node < layout.n_owned; ++node)
    region.insert(node);
  shrink_region();
}

StepAttempt Stepper::attempt(const StepRequest &new_request)
{
  Assert(new_request.end > new_request.time, ExcMessage("A step must advance in time."));
  request = new_request;
  const double time = request.time, end = request.end;
  step = end - time;
  withhold_carry();
  ledger.clear(ledger.gained.size());
  for (std::vector<double> *const gains : {&ledger.sheet, &ledger.hollows})
    std::fill(gains->begin(), gains->end(), 0);
  for (const unsigned int node : ledger.soaked.empty() ? Indices() : scheme.forcing->land_nodes())
    std::fill_n(layout.at(ledger.soaked, node), layout.block, 0);
  scheme.forcing->leave_dry_land([&](unsigned int node)
                                 { return !region.contains(node) && !(scheme.volume(node) > 0); });

  // Where the forcing jumps at the step's end, the value before the jump counts.
  constexpr double rounding = 1e-14;
  const double before_end = end - rounding * std::max(std::abs(end), step);
  const Settings &settings = scheme.problem.settings;
  using SupplyTimes = std::vector<Forcing::SupplyTime>;
  if (settings.infiltration.acts_on_rain())
    scheme.forcing->plan_runoff(
        time, end,
        settings.time.implicit_euler
            ? SupplyTimes{{time + 0.5 * step, step}}
            : SupplyTimes{{time + a * step, (1 - a) * step}, {before_end, a * step}},
        old_state.soaked);
  scheme.forcing->begin_step(time, end, old_state.solution, old_state.soaked, old_state.sheet,
                             old_state.hollows);
  if (scheme.tilt_control)
    scheme.tilt_control->begin_step(request.reachable_level);
  for (const unsigned int node : region.list())
    std::copy_n(layout.at(old_state.rate, node), layout.block, layout.at(trend, node));

  StepAttempt result;
  if (settings.time.implicit_euler)
  {
    // Supplies are taken at mid-step, which delivers the exact volume of a hydrograph.
    if (!solve_stage(before_end, time + 0.5 * step, step, step, result))
      return result;
    transport.advance(owned_region(), step, rhs, ledger);

    // The explicit and the implicit step err by the same amount, in opposite directions.
    estimate_error(0.5, result);
  }
  else
  {
    if (!solve_stage(time + a * step, time + a * step, a * step, a * step, result))
      return result;
    const Indices nodes = owned_region();
    transport.advance(nodes, (1 - a) * step, rhs, ledger);
    const double noise = mpi::max(scheme.forcing->supply_noise, layout.comm);
    const double middle_runoff = mpi::sum(runoff(scheme.problem, ledger.discharge), layout.comm);
    for (const unsigned int node : nodes)
      for (unsigned int i = layout.block * node; i < layout.block * (node + 1); ++i)
        trend[i] = (scheme.moments[i] - old_moments[i]) / (a * step);
    if (!solve_stage(before_end, before_end, a * step, (1 - a) * step, result))
      return result;
    transport.advance(owned_region(), a * step, rhs, ledger);
    estimate_error(1, result);
    result.runoff_error = std::max(0.0, runoff_error(middle_runoff, a) - noise);
  }
  result.converged = true;
  return result;
}

/// @p ahead is the time since the solution that the stage starts from.
bool Stepper::solve_stage(double time, double supply_time, double weight, double ahead,
                          StepAttempt &attempt)
{
  ++stages;
  scheme.set_time(time, supply_time);
  for (const Forcing::Opening &opening : scheme.forcing->openings)
    for (const unsigned int unknown : opening.unknowns)
      region.insert(unknown / layout.block);
  parallel_for_each(scheme.forcing->loads, loads_a_task,
                    [&](const Forcing::Load &load)
                    {
                      if (load.gain != 0 || scheme.volume(load.unknown / layout.block) > 0)
                        region.insert_shared(load.unknown / layout.block);
                    });

  predict(weight, ahead);
  const Newton::Counts before = newton.counts;
  const bool converged = newton.solve(rhs, weight, request.last);
  scheme.forcing->sort_loads();
  attempt.iterations =
      std::max<unsigned int>(attempt.iterations, (newton.counts.global - before.global) +
                                                     (newton.counts.local - before.local));
  const unsigned int number = attempt.trace.empty() ? 1 : 2;
  for (NewtonIteration row : newton.trace)
  {
    row.time = request.time;
    row.step = step;
    row.stage = number;
    attempt.trace.push_back(row);
  }
  return converged;
}

/// Newton's first iterate. Where water can flow, the moments are extrapolated with their last rate.
/// Elsewhere they are set to the right-hand side, which solves the stage if no water arrives.
void Stepper::predict(double weight, double ahead)
{
  const Indices nodes = owned_region();
  if (scheme.tilt_control)
    Batches(nodes).for_each(
        [&](unsigned int node)
        { scheme.tilt_control->begin_move(node, layout.at(old_state.solution, node)); });

  const auto predict_node = [&](unsigned int node)
  {
    if (scheme.is_imposed(node) || is_settled(node) || is_kept_dry(node, weight))
      return;
    const bool flows = scheme.is_mobile(node) || !scheme.keeps_depth_positive;
    Corners from{}, by{};
    for (unsigned int i = 0; i < layout.block; ++i)
    {
      from[i] = layout.at(scheme.moments, node)[i];
      by[i] = flows ? ahead * layout.at(trend, node)[i] : layout.at(rhs, node)[i] - from[i];
    }
    if (by != Corners{})
      move_moments(scheme, node, from.data(), by.data(), 1, flows ? Tilt::by_degrees : Tilt::free);
  };
  Batches(nodes).for_each(predict_node);
}

/// Whether the node's sinks are fading out, and can take all that it has and is given. It is then
/// best left where Newton's method sees them fade.
bool Stepper::is_kept_dry(unsigned int node, double weight) const
{
  const double deepest = scheme.depth_range(node).deepest;
  if (!(deepest > 0 && deepest < scheme.problem.regularization.sink_depth))
    return false;
  const double demand = layout.total(scheme.forcing->demand, node);
  return demand > 0 &&
         layout.total(rhs, node) < weight * (demand - layout.total(scheme.forcing->gain, node));
}

void Stepper::estimate_error(double factor, StepAttempt &attempt) const
{
  const auto add_node = [&](StepError &error, unsigned int node)
  {
    const double area = scheme.area[node];
    const double change = (scheme.volume(node) - layout.total(old_moments, node)) / area;
    const double detained =
        layout.total(old_state.sheet, node) + layout.total(old_state.hollows, node);
    error.add({area, (std::abs(scheme.volume(node)) + detained) / area, change,
               scheme.is_imposed(node) ? change : step * layout.total(trend, node) / area,
               layout.total(old_state.carry, node) / area});
  };
  const std::optional<double> norm =
      Batches(owned_region())
          .reduce(StepError(scheme.problem.scales, tolerance, factor), add_node,
                  std::mem_fn(&StepError::add_nodes))
          .norm(layout.comm);
  attempt.at_rest = !norm;
  attempt.error = norm.value_or(0);
}

/// An outlet is too small a place to show in the norm, yet its hydrograph is a main result. So the
/// step must also resolve that: the runoff after a @p share of it lies near the chord.
double Stepper::runoff_error(double middle_runoff, double share) const
{
  const double end_runoff = mpi::sum(runoff(scheme.problem, ledger.discharge), layout.comm);
  if (end_runoff == 0)
    return 0;
  double supply = 0;
  for (const double discharge : ledger.discharge)
    supply += std::max(0.0, discharge);

  // A trickle that would take longer to empty the domain than a day and than the run so far does
  // not count.
  constexpr double day = 86400;
  const double long_time = std::max(day, request.end - scheme.problem.settings.time.start);
  const double start_runoff = request.start_runoff;
  const double scale =
      std::max({start_runoff, end_runoff, mpi::sum(supply, layout.comm), volume() / long_time});
  return std::abs(middle_runoff - start_runoff - share * (end_runoff - start_runoff)) / scale;
}

/// The carry of a long step is small only as a discharge over that step. A step that a breakpoint
/// cuts far shorter would turn it into bumps on the ponds, and so takes only its share.
void Stepper::withhold_carry()
{
  // Steps of down to a quarter of the usual length take all. So do nodes whose carry is half of
  // their water, for they would be overdrawn without it.
  constexpr double short_step = 0.25, small_carry = 0.5;
  const double share = step / (short_step * request.usual_step);
  withheld.clear();
  for (const unsigned int node : share < 1 ? owned_region() : Indices())
    if (scheme.is_mobile(node) && std::abs(layout.total(old_state.carry, node)) <
                                      small_carry * layout.total(old_moments, node))
      for (unsigned int i = layout.block * node; i < layout.block * (node + 1); ++i)
        rhs[i] -= withheld.emplace_back(i, (1 - share) * old_state.carry.local_element(i)).second;
}

Indices Stepper::accept()
{
  for (const auto &[unknown, moment] : withheld)
    rhs[unknown] += moment;
  Indices nodes = owned_region();
  book_imposed_nodes(nodes);
  if (request.last)
    for (const unsigned int node : nodes)
      if (layout.total(rhs, node) != scheme.volume(node))
        scheme.storage->set_volume(node, layout.total(rhs, node));
  keep_solution(nodes);
  const std::vector<double> &wetting = scheme.problem.settings.infiltration.acts_on_rain()
                                           ? scheme.forcing->rain_depths
                                           : ledger.soaked;
  for (const unsigned int node : wetting.empty() ? Indices() : scheme.forcing->land_nodes())
    for (unsigned int i = layout.block * node; i < layout.block * (node + 1); ++i)
      old_state.soaked.local_element(i) += wetting[i];
  for (std::size_t i = 0; i < ledger.sheet.size(); ++i)
  {
    old_state.sheet.local_element(i - i % layout.block) += ledger.sheet[i];
    old_state.hollows.local_element(i - i % layout.block) += ledger.hollows[i];
  }
  update_volumes(nodes);
  shrink_region();
  return nodes;
}

/// A boundary that imposes a depth supplies whatever that takes. Its discharge at the step's end is
/// what the node passes on, and the rate at which the node has filled since the last stage.
void Stepper::book_imposed_nodes(const Indices &nodes)
{
  const double last_stage = scheme.problem.settings.time.implicit_euler ? 0 : a * step;
  for (const unsigned int node : nodes)
    if (scheme.is_imposed(node))
    {
      AssertDimension(layout.block, 1);
      const double stored = scheme.volume(node), gain = stored - old_moments[node];
      const double volume = stored - std::exchange(rhs[node], stored);
      const double filling = (gain - last_stage * trend[node]) / (step - last_stage);
      (volume > 0 ? ledger.gained : ledger.lost)[scheme.imposed_by[node]] += std::abs(volume);
      ledger.discharge[scheme.imposed_by[node]] += scheme.net_outflow[node] + filling;
      transport.book_filling(node, gain, filling, ledger);
    }
}

/// Returns the cells whose tilt is not that which the equations gave.
Subset Stepper::limit_tilts(const Indices &nodes)
{
  Subset retilted(layout.n_nodes);
  TiltControl *const tilts = scheme.tilt_control.get();
  if (tilts == nullptr)
    return retilted;
  Batches(nodes).for_each([&](unsigned int node) { retilted.set(node, tilts->release(node)); });
  reachable_level = tilts->reachable_level(nodes, old_state.solution, request.reachable_level);
  const auto may_be_carried = [&](double depth)
  {
    const Scales &scales = scheme.problem.scales;
    return request.last ? 0
                        : carried_tolerances * tolerance.at_depth(depth, scales) +
                              carried_share_of_depth * scales.depth;
  };
  for (const unsigned int node : tilts->limit(nodes, reachable_level, may_be_carried))
    retilted.insert(node);
  return retilted;
}

/// Limits the scheme's solution, and makes it the accepted state.
void Stepper::keep_solution(const Indices &nodes)
{
  const unsigned int block = layout.block;
  for (const unsigned int node : nodes)
    for (unsigned int i = block * node; i < block * (node + 1); ++i)
      old_state.carry.local_element(i) = rhs[i] - scheme.moments[i];

  const Subset retilted = limit_tilts(nodes);
  const auto keep_node = [&](unsigned int node)
  {
    const unsigned int first = block * node;
    const double *const v = layout.at(scheme.solution, node);
    double *const rate = layout.at(old_state.rate, node);
    double *const carry = layout.at(old_state.carry, node);
    Assert(std::isfinite(layout.total(scheme.solution, node)),
           ExcMessage("Only a converged step may be accepted."));
    for (unsigned int i = 0; i < block; ++i)
      rate[i] = (scheme.moments[first + i] - old_moments[first + i]) / step;

    // The tilts of rate and carry would rebuild a tilt that was taken away. And in a sliver even a
    // small tilt of the carry asks for a v that no step, however short, can reach.
    if (retilted.contains(node))
      std::fill_n(rate, block, layout.total(old_state.rate, node) / block);
    if (retilted.contains(node) || (scheme.tilt_control && scheme.depth_range(node).shallowest < 0))
      std::fill_n(carry, block, (layout.total(rhs, node) - scheme.volume(node)) / block);

    std::copy_n(v, block, layout.at(old_state.solution, node));
    for (unsigned int i = 0; i < block; ++i)
    {
      old_moments[first + i] = scheme.moments[first + i];
      rhs[first + i] = old_moments[first + i] + carry[i];
    }
  };
  Batches(nodes).for_each(keep_node);
}

void Stepper::reject()
{
  for (const unsigned int node : owned_region())
  {
    for (unsigned int i = layout.block * node; i < layout.block * (node + 1); ++i)
    {
      scheme.solution.local_element(i) = old_state.solution.local_element(i);
      rhs[i] = old_moments[i] + old_state.carry.local_element(i);
    }
    if (scheme.tilt_control)
      scheme.tilt_control->release(node);
    scheme.storage->update(node);
  }
}

/// @p changed is ascending. A batch is summed anew, so the result does not depend on the past.
void Stepper::update_volumes(const Indices &changed)
{
  // Small enough to lie mostly within the flood, and large enough for few sums over dry land.
  constexpr unsigned int batch = 32;
  volumes.resize(layout.n_nodes / batch + 1);
  carried_volumes.resize(volumes.size());
  unsigned int node = 0;
  for (const unsigned int next : changed)
    if (const unsigned int k = next / batch; next >= node && layout.is_owned(next))
    {
      volumes[k] = carried_volumes[k] = 0;
      for (node = batch * k; node < batch * (k + 1) && layout.is_owned(node); ++node)
      {
        volumes[k] += layout.total(old_moments, node) + layout.total(old_state.sheet, node) +
                      layout.total(old_state.hollows, node);
        carried_volumes[k] += layout.total(old_state.carry, node);
      }
    }
}

double Stepper::sum(const std::vector<double> &parts) const
{
  return mpi::sum(std::accumulate(parts.begin(), parts.end(), 0.0), layout.comm);
}

/// Whether the node's water cannot flow, and is all shown by its depth.
bool Stepper::is_settled(unsigned int node) const
{
  constexpr double rounding = 1e-13; // Of the depth scale.
  return !scheme.is_mobile(node) && std::abs(layout.total(rhs, node) - scheme.volume(node)) <=
                                        rounding * scheme.problem.scales.depth * scheme.area[node];
}

void Stepper::shrink_region()
{
  const auto try_node = [&](unsigned int node)
  {
    const auto others = scheme.neighbours[node];
    if (is_settled(node) && layout.total(old_state.rate, node) == 0 &&
        std::none_of(others.begin(), others.end(),
                     [&](unsigned int other) { return scheme.is_mobile(other); }))
    {
      region.set(node, false);
      std::fill_n(layout.at(trend, node), layout.block, 0);
    }
  };
  Batches(region.list()).for_each(try_node);
}

Indices Stepper::owned_region() const
{
  Indices nodes = region.list();
  nodes.erase(std::lower_bound(nodes.begin(), nodes.end(), layout.n_owned), nodes.end());
  return nodes;
}
} // namespace dwe
