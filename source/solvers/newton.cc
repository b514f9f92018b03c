#include <dwe/base/knob.h>
#include <dwe/base/threads.h>
#include <dwe/solvers/newton.h>
#include <cstdio>

namespace dwe
{
namespace
{
constexpr unsigned int everywhere = no_index;
struct W { double ev=0, lin=0, sol=0; ~W(){ if (getenv("WORK")) fprintf(stderr,"  WORK %.2f (ev %.2f sol %.2f lin %.2f) ", (ev+0.5*sol+0.25*lin)*1e-6, ev*1e-6, sol*1e-6, lin*1e-6);} } work;

/// A few cells at the front have huge residuals on the way to the solution, and must not hide the
/// progress of all others. So the measure grows only linearly.
double measure(double excess) { return KNOB("SQ",0) > 0 ? excess*excess : excess * std::min(excess, 1.0); }
} // namespace

Newton::Newton(Scheme &scheme, IndexSet &region, Tolerance tolerance)
    : scheme(scheme), region(region), tolerance(tolerance), linear_solver(make_linear_solver(scheme)), residual(scheme.v.size()), change(residual.size()), start(residual.size()), allowed(scheme.n_nodes(), 1), excess(allowed.size()), slack(allowed), depth(excess), coupled(allowed.size()), live(allowed.size()), unsolved(live), chosen(live)
{
}

bool Newton::solve(const std::vector<double> &known_moments, double stage_weight, double net_tolerance)
{
  known = &known_moments;
  weight = stage_weight;
  live.clear();
  unsolved.clear();
  region.list(nodes);
  if (!std::isfinite(refresh(nodes, true).after))
    return false;

  unsigned int settling = 0;
  double best = 1e300, first = 0;
  unsigned int stalled = 0;
  for (unsigned int iteration = 0; iteration < KNOB("MAXIT", 50); ++iteration)
  {
    double count = 0;
    for (const unsigned int node : unsolved.list()) count += excess[node];
    count = ranks::sum(count);
    stalled = count < 0.5 * best ? 0 : stalled + 1;
    best = std::min(best, count);
    distance = count;
    if (iteration == 0) first = count;
    if (count > 1e3 * (first + 1e3)) return false;
    const bool converged = count == 0;
    if (converged && (net_tolerance == 0 || std::abs(net_residual()) <= net_tolerance))
      return true;
    if (converged && ++settling > 8) return false;
    const bool global = choose_nodes(converged ? everywhere : KNOB("RINGS", 1) + KNOB("RG", 1) * stalled);
    ++(global ? counts.global : counts.local);
    const auto lin = counts.linear;
    if (KNOB("TRACE", 0) > 0) { unsigned w=0; for (auto n: nodes) if (excess[n]>excess[w]) w=n; fprintf(stderr, "  it %2u bad %5zu set %5zu live %5zu sum %9.3g worst %u %9.3g v %.3g %.3g %.3g", iteration, unsolved.size(), nodes.size(), live.size(), count, w, excess[w], scheme.v[scheme.block*w], scheme.v[scheme.block*w+1], scheme.v[scheme.block*w+2]);}
    if (!(converged ? iterate(1e-3, 0) : iterate(KNOB("ETA", 0.03), KNOB("FLOOR", 0.5))))
      return false;
    if (KNOB("TRACE", 0) > 0) fprintf(stderr, " lin %lu\n", counts.linear - lin);
  }
  return false;
}

/// Takes the unsolved nodes and some rings of neighbours, or all if that is nearly as many.
bool Newton::choose_nodes(unsigned int rings)
{
  const double n_live = ranks::sum(live.size());
  const auto is_most = [&] { return ranks::sum(nodes.size()) > KNOB("MOST", 0.6) * n_live; };
  chosen = unsolved;
  chosen.list(nodes);
  bool global = rings == everywhere || is_most();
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
  if (rings == everywhere)
    for (const unsigned int node : region.list())
      if (scheme.owned.contains(node) && excess[node] > 1e-6)
        chosen.insert(node);
  for (const unsigned int ghost : scheme.halo.ghosts())
    chosen.set(ghost, false);
  chosen.list(nodes);
  return global;
}

bool Newton::iterate(double reduction, double floor)
{
  const unsigned int its = linear_solver->solve({nodes, weight, residual, allowed, reduction, floor}, change);
  counts.linear += its;
  work.sol += nodes.size(); work.lin += its * nodes.size();

  // From here on the change is that of the moments.
  const unsigned int block = scheme.block;
  double reference = 0;
  const bool far = distance > KNOB("FAR", 30);
  for (unsigned int halvings = 0;; ++halvings)
  {
    parallel_for(nodes.size(), 100, [&](std::size_t first, std::size_t last)
    {
      for (std::size_t k = first; k < last; ++k)
      {
        const unsigned int unknown = block * nodes[k];
        if (halvings == 0)
        {
          Corners moments{};
          scheme.add_storage_change(nodes[k], &change[unknown], moments.data());
          const double size = std::sqrt((moments[0]*moments[0]+moments[1]*moments[1]+moments[2]*moments[2]) / block);
          if (excess[nodes[k]] > KNOB("SMIN", 0.3)) slack[nodes[k]] = std::clamp(KNOB("SFAC", 0.3) * excess[nodes[k]] * allowed[nodes[k]] / (size + 1e-300), 1.0, KNOB("SLACK", 100));
          double room = 0;
          for (const unsigned int other : scheme.neighbours[nodes[k]]) room = std::max(room, depth[other]);
          room = KNOB("TRUST", 0.1) * (room + depth[nodes[k]] + scheme.problem.scales.deepest * KNOB("TR0", 0.1)) * scheme.area[nodes[k]] / block;
          const double damp = size > room ? room / size : 1;
          for (unsigned int i = 0; i < block; ++i)
          {
            change[unknown + i] = damp * moments[i];
            start[unknown + i] = scheme.m[unknown + i];
          }
        }
        move(nodes[k], &start[unknown], &change[unknown], 1.0 / (1U << halvings), far);
      }
    });
    const Merit merit = refresh(nodes, false);
    if (halvings == 0)
      reference = merit.before;
    if (merit.after <= KNOB("GROW", 1) * reference || floor == 0 || halvings == KNOB("HALVE", 2))
      return std::isfinite(merit.after);
    if (KNOB("TRACE", 0) > 0) fprintf(stderr, " H");
  }
}

void Newton::move(unsigned int node, const double *from, const double *by, double length, bool cautiously)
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
  scheme.halo.exchange(block, [&](unsigned int node, unsigned int i) { return scheme.v[block * node + i]; },
                       [&](unsigned int node, unsigned int i, double value)
                       {
                         if (std::exchange(scheme.v[block * node + i], value) != value && (ghosts.empty() || ghosts.back() != node))
                           ghosts.push_back(node);
                       });
  for (const unsigned int ghost : ghosts)
    scheme.update_storage(ghost);
  changed.insert(changed.end(), ghosts.begin(), ghosts.end());
  scheme.evaluate(changed, first_iterate);
  work.ev += changed.size();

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
  parallel_for(affected.size(), 200, [&](std::size_t first, std::size_t last)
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
  allowed[node] = slack[node] * (tolerance.absolute * scheme.area[node] + tolerance.relative * std::abs(scheme.total(scheme.m, node))) / scheme.block;
  double square = 0;
  for (unsigned int i = scheme.block * node; i < scheme.block * (node + 1); ++i)
  {
    residual[i] = free ? (scheme.m[i] - (*known)[i]) + weight * scheme.loss[i] : 0;
    square += residual[i] * residual[i];
  }
  excess[node] = std::sqrt(square / scheme.block) / allowed[node];
}

double Newton::net_residual() const
{
  double sum = 0;
  for (const unsigned int node : region.list())
    sum += scheme.owned.contains(node) ? scheme.total(residual, node) : 0;
  return ranks::sum(sum);
}

Point Newton::worst_place() const
{
  double worst = 0;
  Point place;
  for (const unsigned int node : region.list())
    if (const double badness = std::isfinite(excess[node]) ? excess[node] : 1e300; scheme.owned.contains(node) && badness > worst)
    {
      worst = badness;
      place = scheme.centre(node);
    }
  const bool has_worst = ranks::max(worst) == worst;
  const bool speaks = ranks::max(has_worst ? ranks::index() : -1) == ranks::index();
  return {ranks::sum(speaks ? place.x : 0), ranks::sum(speaks ? place.y : 0)};
}
} // namespace dwe
