#include <dwe/base/threads.h>
#include <dwe/solvers/newton.h>

namespace dwe
{
namespace
{
constexpr unsigned int most_iterations = 50;

/// A few cells at the front have huge residuals on the way to the solution, and must not hide the
/// progress of all others. So the measure grows only linearly.
double measure(double excess)
{
  return excess * std::min(excess, 1.0);
}
} // namespace

Newton::Newton(Scheme &scheme, IndexSet &region, Tolerance tolerance)
    : scheme(scheme), region(region), tolerance(tolerance),
      linear_solver(make_linear_solver(scheme)), residual(scheme.v.size()), change(residual.size()),
      start(residual.size()), allowed(scheme.n_nodes(), 1), excess(allowed.size()), slack(allowed),
      depth(excess), coupled(allowed.size()), live(allowed.size()), unsolved(live), chosen(live)
{
}

bool Newton::solve(const std::vector<double> &known_moments, double stage_weight,
                   const std::function<double()> &surplus)
{
  known = &known_moments;
  weight = stage_weight;
  live.clear();
  unsolved.clear();
  region.list(nodes);
  if (!std::isfinite(refresh(nodes, true).after))
    return false;

  const double hopeless = 1e3 * (total_excess() + 1e3);
  double best = hopeless;
  unsigned int stalled = 0;
  for (unsigned int iteration = 0; iteration < most_iterations; ++iteration)
  {
    const double distance = total_excess();
    if (distance == 0)
    {
      const double net = surplus();
      if (net == 0)
        return true;
      if (!cancel_net_residual(net))
        return false;
      continue;
    }

    // Nodes that only pass their residual back and forth need more of their neighbours.
    stalled = distance < 0.5 * best ? 0 : stalled + 1;
    best = std::min(best, distance);
    ++(choose_nodes(1 + stalled) ? counts.global : counts.local);
    if (distance > hopeless || !iterate(distance > 30))
      return false;
  }
  return false;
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
  counts.linear += linear_solver->solve({nodes, weight, residual, allowed, 0.03, 0.5}, change);
  parallel_for(nodes.size(), 100,
               [&](std::size_t first, std::size_t last)
               {
                 for (std::size_t k = first; k < last; ++k)
                   set_out(nodes[k], true);
               });
  Merit merit = advance(1, far);
  for (const double length : {0.5, 0.25})
    if (!(merit.after <= merit.before))
      merit.after = advance(length, far).after;
  return std::isfinite(merit.after);
}

/// A step against just so much of the residuals with the sign of their sum as makes up that sum.
/// A full step would stir up the shore again; this one is small enough to be linear.
bool Newton::cancel_net_residual(double net)
{
  const auto adds_to_net = [&](unsigned int node)
  { return scheme.total(residual, node) * net > 0; };
  chosen = live;
  double gross = 0;
  for (const unsigned int node : region.list())
    if (scheme.owned.contains(node) && adds_to_net(node))
    {
      chosen.insert(node);
      gross += scheme.total(residual, node);
    }
  chosen.list(nodes);

  const double share = net / ranks::sum(gross);
  std::vector<double> part(residual.size());
  for (const unsigned int node : nodes)
    for (unsigned int i = scheme.block * node; i < scheme.block * (node + 1); ++i)
      part[i] = adds_to_net(node) ? share * residual[i] : 0;
  ++counts.global;
  counts.linear += linear_solver->solve({nodes, weight, part, allowed, 1e-2, 0}, change);
  for (const unsigned int node : nodes)
    set_out(node, false);
  return std::isfinite(advance(1, false).after);
}

/// Notes where a node starts from, and turns its change of v into one of its moments.
void Newton::set_out(unsigned int node, bool measure_stiffness)
{
  const unsigned int block = scheme.block;
  Corners moments{};
  scheme.add_storage_change(node, &change[block * node], moments.data());
  const double size = std::sqrt(
      (moments[0] * moments[0] + moments[1] * moments[1] + moments[2] * moments[2]) / block);

  // In a pond a large residual stands for a tiny error of depth, and it is the depth that counts.
  if (measure_stiffness && excess[node] > 0.3)
    slack[node] = std::clamp(0.3 * excess[node] * allowed[node] / (size + 1e-300), 1.0, 100.0);

  // The linearization holds only for changes well below the depth nearby.
  double nearby = 0;
  for (const unsigned int other : scheme.neighbours[node])
    nearby = std::max(nearby, depth[other]);
  const double room = 0.1 * (nearby + depth[node] + 0.1 * scheme.problem.scales.deepest) *
                      scheme.area[node] / block;
  for (unsigned int i = 0; i < block; ++i)
  {
    change[block * node + i] = (size > room ? room / size : 1) * moments[i];
    start[block * node + i] = scheme.m[block * node + i];
  }
}

Newton::Merit Newton::advance(double length, bool cautiously)
{
  parallel_for(nodes.size(), 100,
               [&](std::size_t first, std::size_t last)
               {
                 for (std::size_t k = first; k < last; ++k)
                   move(nodes[k], &start[scheme.block * nodes[k]], &change[scheme.block * nodes[k]],
                        length, cautiously);
               });
  return refresh(nodes, false);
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

Newton::Merit Newton::refresh(const Indices &moved, bool first_iterate)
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
  changed.insert(changed.end(), ghosts.begin(), ghosts.end());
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
  allowed[node] = slack[node] *
                  (tolerance.absolute * scheme.area[node] +
                   tolerance.relative * std::abs(scheme.total(scheme.m, node))) /
                  scheme.block;
  double square = 0;
  for (unsigned int i = scheme.block * node; i < scheme.block * (node + 1); ++i)
  {
    residual[i] = free ? (scheme.m[i] - (*known)[i]) + weight * scheme.loss[i] : 0;
    square += residual[i] * residual[i];
  }
  excess[node] = std::sqrt(square / scheme.block) / allowed[node];
}

double Newton::total_excess() const
{
  double sum = 0;
  for (const unsigned int node : unsolved.list())
    sum += excess[node];
  return ranks::sum(sum);
}

Point Newton::worst_place() const
{
  double worst = 0;
  Point place;
  for (const unsigned int node : region.list())
    if (const double badness = std::isfinite(excess[node]) ? excess[node] : 1e300;
        scheme.owned.contains(node) && badness > worst)
    {
      worst = badness;
      place = scheme.centre(node);
    }
  const bool has_worst = ranks::max(worst) == worst;
  const bool speaks = ranks::max(has_worst ? ranks::index() : -1) == ranks::index();
  return {ranks::sum(speaks ? place.x : 0), ranks::sum(speaks ? place.y : 0)};
}
} // namespace dwe
