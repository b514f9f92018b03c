#include <dwe/base/threads.h>
#include <dwe/solvers/newton/newton.h>

namespace dwe
{
namespace
{
/// The residual, in tolerances, at which a node is left to the closing solve.
constexpr double ready_to_close = 5;

/// The most by which a stiff node's residual may pass what is allowed to others. More leaves errors
/// in a pond's slope that the closing solve cannot take for linear.
constexpr double most_slack = 1000;

/// The iterations after which a stalled cell gets more slope storage, and a horizontal surface.
/// A front that is merely advancing is nearly always solved before.
constexpr unsigned int raise_storage_after = 6, horizontal_after = 14;

/// A few cells at the front have huge residuals on the way to the solution, and must not hide the
/// progress of all others. So the measure grows only linearly.
double measure(double excess)
{
  return excess * std::min(excess, 1.0);
}
} // namespace

Newton::Newton(Scheme &scheme, IndexSet &region, const std::vector<double> &old_v,
               Tolerance tolerance)
    : scheme(scheme), region(region), old_v(old_v), tolerance(tolerance),
      linear_solver(make_linear_solver(scheme)), residual(scheme.v.size()), change(residual.size()),
      start(residual.size()), moves_in_v(scheme.n_nodes()), strict(scheme.n_nodes(), 1),
      allowed(strict), excess(allowed.size()), slack(allowed), depth(excess),
      coupled(allowed.size()), live(allowed.size()), unsolved(live), chosen(live), unevaluated(live)
{
  scheme.starts_with_picard = true;
}

bool Newton::solve(const std::vector<double> &known_moments, double stage_weight, bool last)
{
  known = &known_moments;
  weight = stage_weight;
  tightening = last ? 1e-3 : 1;
  live.clear();
  unsolved.clear();
  trace.clear();
  region.list(nodes);
  const bool finite = std::isfinite(refresh(nodes, Fluxes::first_iterate).after);
  record(0);
  if (!finite)
    return false;

  const double hopeless = 1e3 * (total_excess() + 1e3);
  double best = hopeless;
  unsigned int stalled = 0;
  for (unsigned int iteration = 0; iteration < tolerance.maximum_iterations; ++iteration)
  {
    double distance = total_excess();
    if (!(distance <= hopeless))
      return false;
    stalled = distance < 0.5 * best ? 0 : stalled + 1;
    if (distance > 0 && stalled >= 2 && treat_stalled_cells(iteration))
    {
      best = distance = total_excess();
      stalled = 0;
    }
    if (distance == 0)
    {
      if (close())
        return true;
      best = hopeless;
      continue;
    }

    // Nodes that only pass their residual back and forth need more of their neighbours.
    best = std::min(best, distance);
    ++(choose_nodes(1 + stalled) ? counts.global : counts.local);
    if (!iterate(distance > 30))
      return false;
  }
  return false;
}

/// Gives the worst cells TiltControl's remedies. Returns whether one was made horizontal, after
/// which the progress so far says nothing.
bool Newton::treat_stalled_cells(unsigned int iteration)
{
  TiltControl *const tilts = scheme.tilt_control.get();
  if (tilts == nullptr || iteration < raise_storage_after)
    return false;
  double worst = 0;
  for (const unsigned int node : unsolved.list())
    worst = std::max(worst, excess[node]);
  worst = ranks::max(worst);

  nodes.clear();
  double n_horizontal = 0;
  for (const unsigned int node : unsolved.list())
    if (iteration >= horizontal_after && excess[node] > 0.3 * worst && tilts->make_horizontal(node))
    {
      nodes.push_back(node);
      ++n_horizontal;
    }
    else if (excess[node] > 0.1 * worst && tilts->raise_slope_storage(node, &old_v[3 * node]))
      nodes.push_back(node);
  refresh(nodes, Fluxes::evaluated);
  return ranks::sum(n_horizontal) > 0;
}

/// Takes the unsolved nodes and some rings of neighbours, or all if that is nearly as many.
bool Newton::choose_nodes(unsigned int rings)
{
  const double n_live = ranks::sum(live.size());
  const auto is_most = [&] { return ranks::sum(nodes.size()) > 0.6 * n_live; };
  chosen = unsolved;
  chosen.list(nodes);
  bool global = is_most();
  Indices rim = nodes, next;
  for (unsigned int ring = 0; ring < rings && !global; ++ring)
  {
    scheme.halo.update(chosen);
    for (const unsigned int ghost : scheme.halo.ghosts())
      if (chosen.contains(ghost))
        rim.push_back(ghost);
    next.clear();
    for (const unsigned int node : rim)
      for (const unsigned int other : scheme.neighbours[node])
        if (live.contains(other) && !chosen.contains(other))
        {
          chosen.insert(other);
          next.push_back(other);
        }
    nodes.insert(nodes.end(), next.begin(), next.end());
    rim.swap(next);
    global = is_most();
  }
  if (global)
    chosen.insert(live);
  for (const unsigned int ghost : scheme.halo.ghosts())
    chosen.set(ghost, false);
  chosen.list(nodes);
  return global;
}

/// One inexact step on the chosen nodes. It is halved at most twice: the residual has kinks that a
/// line search would never get past, but without any search the iteration cycles.
bool Newton::iterate(bool far)
{
  const unsigned int linear_iterations =
      linear_solver->solve({nodes, weight, residual, allowed, tolerance.linear, 0.5}, change);
  counts.linear += linear_iterations;
  set_out(true);
  Merit merit = advance(1, far, Fluxes::evaluated);
  for (const double length : {0.5, 0.25})
    if (!(merit.after <= merit.before))
      merit.after = advance(length, far, Fluxes::evaluated).after;
  record(linear_iterations);
  return std::isfinite(merit.after);
}

/// The root mean square of the change of moments that `change` of v stands for.
double Newton::size_of_change(unsigned int node) const
{
  Corners moments{};
  scheme.add_storage_change(node, &change[scheme.block * node], moments.data());
  if (scheme.tilt_control)
    scheme.tilt_control->reduce(node, moments.data());
  return std::sqrt((moments[0] * moments[0] + moments[1] * moments[1] + moments[2] * moments[2]) /
                   scheme.block);
}

void Newton::set_out(bool measure_stiffness)
{
  parallel_for(nodes.size(), 100,
               [&](std::size_t first, std::size_t last)
               {
                 for (std::size_t k = first; k < last; ++k)
                   set_out(nodes[k], measure_stiffness);
               });
}

/// Notes where a node starts from, and turns a large change of v into one of its moments.
void Newton::set_out(unsigned int node, bool measure_stiffness)
{
  const unsigned int block = scheme.block;
  double *const by = &change[block * node];
  if (scheme.tilt_control)
    scheme.tilt_control->note_ceiling(node, &old_v[block * node]);

  // It is the error of depth that counts, and a stiff node's is far below its residual.
  if (measure_stiffness && excess[node] > 0.3)
    slack[node] = std::clamp(0.3 * excess[node] * allowed[node] / (size_of_change(node) + 1e-300),
                             1.0, most_slack);

  moves_in_v[node] = static_cast<char>(scheme.prefers_change_of_v(node, by));
  std::copy_n(&(moves_in_v[node] != 0 ? scheme.v : scheme.m)[block * node], block,
              &start[block * node]);
  if (moves_in_v[node] != 0)
    return;

  // The linearization holds only for changes of volume well below the depth nearby.
  Corners moments{};
  scheme.add_storage_change(node, by, moments.data());
  double nearby = 0;
  for (const unsigned int other : scheme.neighbours[node])
    nearby = std::max(nearby, depth[other]);
  const double room =
      0.1 * (nearby + depth[node] + 0.01 * scheme.problem.scales.deepest) * scheme.area[node];
  const double gain = std::abs(moments[0] + moments[1] + moments[2]);
  for (unsigned int i = 0; i < block; ++i)
    by[i] = (gain > room ? room / gain : 1) * moments[i];
}

Newton::Merit Newton::advance(double length, bool cautiously, Fluxes fluxes)
{
  const unsigned int block = scheme.block;
  parallel_for(nodes.size(), 100,
               [&](std::size_t first, std::size_t last)
               {
                 for (std::size_t k = first; k < last; ++k)
                 {
                   const unsigned int node = nodes[k];
                   const double *const from = &start[block * node];
                   const double *const by = &change[block * node];
                   if (moves_in_v[node] == 0)
                   {
                     move(node, from, by, length, cautiously);
                     continue;
                   }
                   Corners v{};
                   for (unsigned int i = 0; i < block; ++i)
                     v[i] = from[i] + length * by[i];
                   scheme.set_values(node, v.data());
                 }
               });
  return refresh(nodes, fluxes);
}

void Newton::move(unsigned int node, const double *from, const double *by, double length,
                  bool cautiously)
{
  double volume = 0, gain = 0;
  for (unsigned int i = 0; i < scheme.block; ++i)
  {
    volume += from[i];
    gain += by[i];
  }
  constexpr double most_loss = 0.9;
  if (scheme.keeps_depth_positive && length * gain < -most_loss * volume && volume > 0)
    length = -most_loss * volume / gain;

  Corners target{};
  const double debt = scheme.keeps_depth_positive ? std::min(0.0, volume + length * gain) : 0;
  for (unsigned int i = 0; i < scheme.block; ++i)
    target[i] = from[i] + length * by[i] - debt / scheme.block;
  scheme.recover(node, target.data(), cautiously);
}

Newton::Merit Newton::refresh(const Indices &moved, Fluxes fluxes)
{
  const unsigned int block = scheme.block;
  changed = moved;
  Indices ghosts;
  scheme.halo.exchange(
      block, [&](unsigned int node, unsigned int i) { return scheme.v[block * node + i]; },
      [&](unsigned int node, unsigned int i, double value)
      {
        if (std::exchange(scheme.v[block * node + i], value) != value &&
            (ghosts.empty() || ghosts.back() != node))
          ghosts.push_back(node);
      });
  for (const unsigned int ghost : ghosts)
    scheme.update_storage(ghost);

  // A ghost that has moved along the tangents is evaluated next time, even if it then stays.
  for (const unsigned int ghost : ghosts)
    unevaluated.insert(ghost);
  for (const unsigned int ghost : scheme.halo.ghosts())
    if (unevaluated.contains(ghost))
    {
      if (!std::binary_search(moved.begin(), moved.end(), ghost))
        changed.push_back(ghost);
      unevaluated.set(ghost, fluxes == Fluxes::along_tangents);
    }
  const bool first_iterate = fluxes == Fluxes::first_iterate;
  if (fluxes != Fluxes::along_tangents)
    scheme.evaluate(changed, first_iterate);

  chosen.clear();
  for (const unsigned int node : changed)
  {
    chosen.insert(node);
    for (const unsigned int other : scheme.neighbours[node])
      chosen.insert(other);
  }
  chosen.intersect(scheme.owned);
  if (first_iterate)
    for (const unsigned int node : chosen.list())
      slack[node] = 1;
  region.insert(chosen);
  chosen.list(affected);

  std::array<double, 2> merit{};
  for (const unsigned int node : affected)
    merit[0] += unsolved.contains(node) ? measure(excess[node]) : 0;
  parallel_for(affected.size(), 200,
               [&](std::size_t first, std::size_t last)
               {
                 for (std::size_t k = first; k < last; ++k)
                   update_residual(affected[k]);
               });
  for (const unsigned int node : affected)
  {
    const bool solved = excess[node] <= 1;
    merit[1] += solved ? 0 : measure(excess[node]);
    unsolved.set(node, !solved);
    live.set(node, coupled[node] != 0);
  }
  ranks::sum(merit.data(), merit.size());
  return {merit[0], merit[1]};
}

void Newton::update_residual(unsigned int node)
{
  const bool free = !scheme.imposed(node);
  coupled[node] = static_cast<char>(scheme.update_loss(node) && free);
  depth[node] = std::abs(scheme.total(scheme.m, node)) / scheme.area[node];

  // A sliver at a pond's shore need not be known better than the pond.
  double around = depth[node];
  for (const unsigned int other : scheme.neighbours[node])
    around = std::max(around, scheme.total(scheme.m, other) / scheme.area[other]);
  strict[node] =
      tolerance.at_depth(around, scheme.problem.scales) * scheme.area[node] / scheme.block;
  allowed[node] = ready_to_close * slack[node] * strict[node];

  const unsigned int first = scheme.block * node;
  for (unsigned int i = first; i < first + scheme.block; ++i)
    residual[i] = free ? (scheme.m[i] - (*known)[i]) + weight * scheme.loss[i] : 0;
  if (scheme.tilt_control)
    scheme.tilt_control->reduce(node, &residual[first]);
  double square = 0;
  for (unsigned int i = first; i < first + scheme.block; ++i)
    square += residual[i] * residual[i];
  excess[node] = std::sqrt(square / scheme.block) / allowed[node];
}

double Newton::total_excess() const
{
  double sum = 0;
  for (const unsigned int node : unsolved.list())
    sum += excess[node];
  return ranks::sum(sum);
}

NewtonIteration Newton::worst_node() const
{
  NewtonIteration worst;
  for (const unsigned int node : region.list())
    if (const double badness = std::isfinite(excess[node]) ? excess[node] : 1e300;
        scheme.owned.contains(node) && badness > worst.residual)
    {
      worst.residual = badness;
      worst.place = scheme.centre(node);
      worst.depth = depth[node];
    }
  const bool has_worst = ranks::max(worst.residual) == worst.residual;
  const bool speaks = ranks::max(has_worst ? ranks::index() : -1) == ranks::index();
  for (double *const value : {&worst.residual, &worst.place.x, &worst.place.y, &worst.depth})
    *value = ranks::sum(speaks ? *value : 0);
  return worst;
}

void Newton::record(unsigned long linear_iterations)
{
  if (!scheme.problem.settings.solver.trace)
    return;
  NewtonIteration row = worst_node();
  row.iteration = trace.size();
  row.nodes = ranks::sum(nodes.size());
  row.linear_iterations = linear_iterations;
  row.unsolved = ranks::sum(unsolved.size());
  for (const unsigned int node : scheme.tilt_control ? region.list() : Indices())
    row.held += scheme.tilt_control->remedy(node).held ? 1 : 0;
  row.held = ranks::sum(row.held);
  trace.push_back(row);
}
} // namespace dwe
