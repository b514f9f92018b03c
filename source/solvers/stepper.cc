#include <dwe/base/threads.h>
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
} // namespace

Stepper::Stepper(Scheme &scheme, State state, double time, Newton::Tolerance tolerance)
    : scheme(scheme), region(scheme.n_nodes()), accepted(std::move(state)),
      newton(scheme, region, accepted.v, tolerance), tolerance(tolerance), transport(scheme),
      known(accepted.v.size()), trend(known.size())
{
  ledger.clear(scheme.forcing().terms.count);
  if (scheme.problem.settings.infiltration.model != Settings::Infiltration::Model::none)
    ledger.soaked.resize(known.size());

  // Finite volumes impose their boundary values here, which the first step then starts from.
  scheme.v = accepted.v;
  Indices all(scheme.n_nodes());
  std::iota(all.begin(), all.end(), 0);
  for (const unsigned int node : all)
    scheme.update_storage(node);
  m_start = scheme.m;
  update_volumes(all);
  scheme.set_time(time, time);
  scheme.evaluate(all, true);
  transport.measure_sections(ledger);

  for (std::size_t i = 0; i < known.size(); ++i)
    known[i] = m_start[i] + accepted.carry[i];
  region = scheme.owned;
  shrink_region();
}

Stepper::Attempt Stepper::attempt(const Request &new_request)
{
  request = new_request;
  const double time = request.time, end = request.end;
  step = end - time;
  withhold_carry(4 * step / request.usual_step);
  ledger.clear(ledger.gained.size());
  std::fill(ledger.soaked.begin(), ledger.soaked.end(), 0);
  scheme.forcing().begin_step(time, end, accepted.v, accepted.soaked);
  if (scheme.tilt_control)
    scheme.tilt_control->begin_step(request.reachable_level);
  for (const unsigned int node : region.list())
    for (unsigned int i = scheme.block * node; i < scheme.block * (node + 1); ++i)
      trend[i] = accepted.rate[i];

  // Where the forcing jumps at the step's end, the value before the jump counts.
  const double before_end = end - 1e-14 * std::max(std::abs(end), step);
  Attempt result;
  if (scheme.problem.settings.time.implicit_euler)
  {
    // Supplies are taken at mid-step, which delivers the exact volume of a hydrograph.
    if (!stage(before_end, time + 0.5 * step, step, step, result))
      return result;
    transport.advance(owned_region(), step, known, ledger);
    estimate_error(0.5, result);
  }
  else
  {
    if (!stage(time + a * step, time + a * step, a * step, a * step, result))
      return result;
    const Indices nodes = owned_region();
    transport.advance(nodes, (1 - a) * step, known, ledger);
    const double noise = ranks::max(scheme.forcing().supply_noise);
    const double middle_runoff = ranks::sum(runoff(scheme.problem, ledger.discharge));
    for (const unsigned int node : nodes)
      for (unsigned int i = scheme.block * node; i < scheme.block * (node + 1); ++i)
        trend[i] = (scheme.m[i] - m_start[i]) / (a * step);
    if (!stage(before_end, before_end, a * step, (1 - a) * step, result))
      return result;
    transport.advance(owned_region(), a * step, known, ledger);
    estimate_error(1, result);
    result.runoff_error = std::max(0.0, runoff_error(middle_runoff, a) - noise);
  }
  result.converged = true;
  return result;
}

bool Stepper::stage(double time, double supply_time, double weight, double ahead, Attempt &attempt)
{
  ++stages;
  scheme.set_time(time, supply_time);
  for (const Forcing::Opening &opening : scheme.forcing().openings)
    for (const unsigned int unknown : opening.unknowns)
      region.insert(unknown / scheme.block);
  for (const Forcing::Load &load : scheme.forcing().loads)
    if (load.gain != 0 || scheme.total(scheme.m, load.unknown / scheme.block) > 0)
      region.insert(load.unknown / scheme.block);

  predict(ahead);
  const Newton::Counts before = newton.counts;
  const bool converged = newton.solve(known, weight, request.last);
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

/// Water that flows goes on as it went. Water that does not keeps what it was given.
void Stepper::predict(double ahead)
{
  const Indices nodes = owned_region();
  const unsigned int block = scheme.block;
  if (scheme.tilt_control)
    for (const unsigned int node : nodes)
      scheme.tilt_control->note_ceiling(node, &accepted.v[block * node]);
  parallel_for(nodes.size(), 100,
               [&](std::size_t first, std::size_t last)
               {
                 for (std::size_t k = first; k < last; ++k)
                 {
                   const unsigned int node = nodes[k];
                   if (scheme.imposed(node) || settled(node, known))
                     continue;
                   const bool flows = scheme.mobile(node) || !scheme.keeps_depth_positive;
                   Corners from{}, by{};
                   for (unsigned int i = 0; i < block; ++i)
                   {
                     from[i] = scheme.m[block * node + i];
                     by[i] = flows ? ahead * trend[block * node + i]
                                   : known[block * node + i] - from[i];
                   }
                   if (by != Corners{})
                     newton.move(node, from.data(), by.data(), 1, flows);
                 }
               });
}

/// The step's result against the first-order one that continues the trend, relative to the depth.
/// Still water does not count, so a lake cannot hide a flood beside it.
void Stepper::estimate_error(double factor, Attempt &attempt) const
{
  struct Sample
  {
    double area, moving_area, depth, error;
  };
  const Scales &scales = scheme.problem.scales;
  std::vector<Sample> samples;
  samples.reserve(region.size());
  std::array<double, 3> sums{};
  for (const unsigned int node : owned_region())
  {
    const double area = scheme.area[node];
    const double depth = std::abs(scheme.total(scheme.m, node)) / area;
    const double change = (scheme.total(scheme.m, node) - scheme.total(m_start, node)) / area;

    // What Newton's method leaves open, or left open before, would not fall with the step.
    const double noise = 3 * tolerance.relative * (depth + 0.5 * scales.depth) +
                         4 * std::abs(scheme.total(accepted.carry, node)) / area;
    const double departure = std::abs(change - step * scheme.total(trend, node) / area);
    const double error = scheme.imposed(node) ? 0 : factor * std::max(0.0, departure - noise);
    const double moving_area =
        area * std::abs(change) / (std::abs(change) + 1e-3 * (depth + 0.1 * scales.depth));
    samples.push_back({area, moving_area, depth, error});
    sums[0] += moving_area;
    sums[1] += moving_area * depth;
    sums[2] += std::abs(change) > 1e-9 * scales.depth ? 1 : 0;
  }
  ranks::sum(sums.data(), sums.size());
  attempt.at_rest = sums[2] == 0;
  if (attempt.at_rest)
    return;

  const double typical = std::clamp(sums[1] / sums[0], 0.1 * scales.depth, 10.0 * scales.deepest);

  // Cells count half by area, which sees the fronts, and half by volume, which sees the channels.
  double square = 0;
  for (const Sample &sample : samples)
    square += sample.area * 0.5 * (1 + sample.depth / typical) *
              std::pow(sample.error / (0.5 * sample.depth + typical), 2);
  attempt.error = std::sqrt(ranks::sum(square) / sums[0]);
}

/// An outlet is too small a place to show in the norm, yet its hydrograph is what people come for.
/// So the step must also resolve that: the runoff after a @p share of it lies near the chord.
double Stepper::runoff_error(double middle_runoff, double share) const
{
  const double end_runoff = ranks::sum(runoff(scheme.problem, ledger.discharge));
  if (end_runoff == 0)
    return 0;
  double supply = 0;
  for (const double discharge : ledger.discharge)
    supply += std::max(0.0, discharge);

  // A trickle that would take longer to empty the domain than a day and than the run so far does
  // not count.
  const double long_time = std::max(86400.0, request.end - scheme.problem.settings.time.start);
  const double start_runoff = request.start_runoff;
  const double scale =
      std::max({start_runoff, end_runoff, ranks::sum(supply), volume() / long_time});
  return std::abs(middle_runoff - start_runoff - share * (end_runoff - start_runoff)) / scale;
}

/// The carry of a long step is small only as a discharge over that step. A step that a knot cuts
/// far shorter would turn it into bumps on the ponds, and so takes only its share.
void Stepper::withhold_carry(double share)
{
  withheld.clear();
  for (const unsigned int node : share < 1 ? owned_region() : Indices())
    if (scheme.mobile(node) &&
        std::abs(scheme.total(accepted.carry, node)) < 0.5 * scheme.total(m_start, node))
      for (unsigned int i = scheme.block * node; i < scheme.block * (node + 1); ++i)
        known[i] -= withheld.emplace_back(i, (1 - share) * accepted.carry[i]).second;
}

Indices Stepper::accept()
{
  for (const auto &[unknown, moment] : withheld)
    known[unknown] += moment;
  Indices nodes = owned_region();
  book_imposed_nodes(nodes);
  if (request.last)
    for (const unsigned int node : nodes)
      if (scheme.total(known, node) != scheme.total(scheme.m, node))
        scheme.set_volume(node, scheme.total(known, node));
  keep_solution(nodes);
  for (std::size_t i = 0; i < ledger.soaked.size(); ++i)
    accepted.soaked[i] += ledger.soaked[i];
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
    if (scheme.imposed(node))
    {
      const double volume = scheme.m[node] - std::exchange(known[node], scheme.m[node]);
      const double filling =
          (scheme.m[node] - m_start[node] - last_stage * trend[node]) / (step - last_stage);
      (volume > 0 ? ledger.gained : ledger.lost)[scheme.imposed_by[node]] += std::abs(volume);
      ledger.discharge[scheme.imposed_by[node]] += scheme.loss[node] + filling;
      transport.book_filling(node, scheme.m[node] - m_start[node], filling, ledger);
    }
}

/// Limits the scheme's v, and makes it the accepted state.
void Stepper::keep_solution(const Indices &nodes)
{
  const unsigned int block = scheme.block;
  for (const unsigned int node : nodes)
    for (unsigned int i = block * node; i < block * (node + 1); ++i)
      accepted.carry[i] = known[i] - scheme.m[i];

  IndexSet retilted(scheme.n_nodes());
  if (scheme.tilt_control)
  {
    for (const unsigned int node : nodes)
      retilted.set(node, scheme.tilt_control->release(node));
    reachable_level =
        scheme.tilt_control->reachable_level(nodes, accepted.v, request.reachable_level);
    const auto error = [&](double depth)
    {
      const Scales &scales = scheme.problem.scales;
      return request.last ? 0
                          : carried_tolerances * tolerance.at_depth(depth, scales) +
                                carried_share_of_depth * scales.depth;
    };
    for (const unsigned int node : scheme.tilt_control->limit(nodes, reachable_level, error))
      retilted.insert(node);
  }

  for (const unsigned int node : nodes)
  {
    const unsigned int first = block * node;
    for (unsigned int i = first; i < first + block; ++i)
      accepted.rate[i] = (scheme.m[i] - m_start[i]) / step;

    // The tilts of rate and carry would rebuild a tilt that was taken away. And in a sliver even a
    // small tilt of the carry asks for a v that no step, however short, can reach.
    if (retilted.contains(node))
      std::fill_n(&accepted.rate[first], block, scheme.total(accepted.rate, node) / block);
    if (retilted.contains(node) ||
        (scheme.tilt_control && *std::min_element(&scheme.v[first], &scheme.v[first] + block) < 0))
      std::fill_n(&accepted.carry[first], block,
                  (scheme.total(known, node) - scheme.total(scheme.m, node)) / block);

    for (unsigned int i = first; i < first + block; ++i)
    {
      accepted.v[i] = scheme.v[i];
      m_start[i] = scheme.m[i];
      known[i] = m_start[i] + accepted.carry[i];
    }
  }
}

void Stepper::reject()
{
  for (const unsigned int node : owned_region())
  {
    for (unsigned int i = scheme.block * node; i < scheme.block * (node + 1); ++i)
    {
      scheme.v[i] = accepted.v[i];
      known[i] = m_start[i] + accepted.carry[i];
    }
    if (scheme.tilt_control)
      scheme.tilt_control->release(node);
    scheme.update_storage(node);
  }
}

/// @p changed is ascending. A batch is summed anew, so the result does not depend on the past.
void Stepper::update_volumes(const Indices &changed)
{
  constexpr unsigned int batch = 32;
  volumes.resize(scheme.n_nodes() / batch + 1);
  carried_volumes.resize(volumes.size());
  unsigned int node = 0;
  for (const unsigned int next : changed)
    if (const unsigned int k = next / batch; next >= node)
    {
      volumes[k] = carried_volumes[k] = 0;
      for (node = batch * k; node < batch * (k + 1) && node < scheme.n_nodes(); ++node)
        if (scheme.owned.contains(node))
        {
          volumes[k] += scheme.total(m_start, node);
          carried_volumes[k] += scheme.total(accepted.carry, node);
        }
    }
}

double Stepper::sum(const std::vector<double> &parts)
{
  return ranks::sum(std::accumulate(parts.begin(), parts.end(), 0.0));
}

bool Stepper::settled(unsigned int node, const std::vector<double> &moments) const
{
  return !scheme.mobile(node) &&
         std::abs(scheme.total(moments, node) - scheme.total(scheme.m, node)) <=
             1e-13 * scheme.problem.scales.depth * scheme.area[node];
}

void Stepper::shrink_region()
{
  for (const unsigned int node : region.list())
  {
    const auto others = scheme.neighbours[node];
    if (settled(node, known) && scheme.total(accepted.rate, node) == 0 &&
        std::none_of(others.begin(), others.end(),
                     [&](unsigned int other) { return scheme.mobile(other); }))
    {
      region.set(node, false);
      std::fill_n(&trend[scheme.block * node], scheme.block, 0);
    }
  }
}

Indices Stepper::owned_region() const
{
  IndexSet nodes = region;
  nodes.intersect(scheme.owned);
  return nodes.list();
}
} // namespace dwe
