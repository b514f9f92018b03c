// The part of Stepper that ends a step, and carries what Newton's method has left into the next.

#include <dwe/base/batches.h>
#include <dwe/solvers/stepper.h>

#include <numeric>

namespace dwe
{
namespace
{
/// A cell may hand some mean depth to the carry so as to stay below the reachable level: what
/// Newton's method may leave in it, in tolerances, and the share of the depth scale by which a step
/// may be wrong in any case.
constexpr double carried_tolerances = 5, carried_share_of_depth = 1e-2;
} // namespace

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
  // An iterate may have wetted a node that no flux has reached, as behind a bank. Its true water is
  // then a share of what it shows that comes from rounding.
  constexpr double rounding = 1e-6;
  Indices dried;
  for (const unsigned int node : nodes)
    if (const double water = layout.total(rhs, node), shown = scheme.volume(node);
        request.last && water != shown)
      scheme.storage->set_volume(node, water);
    else if (std::abs(water) < rounding * shown)
      scheme.storage->set_volume(dried.emplace_back(node), 0);
  keep_solution(nodes);
  // Such a node may now leave the region, and would keep the fluxes of its iterate.
  if (scheme.problem.has_pools)
    scheme.assembly->evaluate(dried, Linearization::first_iterate);
  scheme.forcing->accept_step();
  // A sheet of rain changes outside the region too.
  Indices changed = nodes;
  if (scheme.problem.has_pools && scheme.problem.settings.rain)
  {
    changed.resize(layout.n_owned);
    std::iota(changed.begin(), changed.end(), 0);
  }
  update_volumes(changed);
  shrink_region();
  return changed;
}

/// A boundary that imposes a depth supplies whatever that takes. Its discharge at the step's end is
/// what the node passes on, and the rate at which the node has filled since the last stage.
void Stepper::book_imposed_nodes(const Indices &nodes)
{
  const double last_stage = scheme.problem.settings.time.implicit_euler ? 0 : a * step;
  for (const unsigned int node : nodes)
    if (scheme.is_imposed(node))
    {
      const double stored = scheme.volume(node), gain = stored - old_moments[node];
      accounts.book_imposed(node, stored - std::exchange(rhs[node], stored), gain,
                            (gain - last_stage * trend[node]) / (step - last_stage));
    }
}

/// Returns the cells whose tilt is not that which the equations gave.
Subset Stepper::limit_tilts(const Indices &nodes)
{
  Subset retilted(layout.n_nodes);
  Safeguards *const safeguards = scheme.safeguards;
  if (safeguards == nullptr)
    return retilted;
  Batches(nodes).for_each([&](unsigned int node)
                          { retilted.set(node, safeguards->release(node)); });
  reachable_level = safeguards->reachable_level(nodes, old_state.solution, request.reachable_level);
  const auto may_be_carried = [&](double depth)
  {
    const Scales &scales = scheme.problem.scales;
    return request.last ? 0
                        : carried_tolerances * tolerance.at_depth(depth, scales) +
                              carried_share_of_depth * scales.depth;
  };
  for (const unsigned int node : safeguards->limit(nodes, reachable_level, may_be_carried))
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
    if (retilted.contains(node) ||
        (scheme.safeguards != nullptr && scheme.depth_range(node).shallowest < 0))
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
    if (scheme.safeguards != nullptr)
      scheme.safeguards->release(node);
    scheme.storage->update(node);
  }
}

/// @p changed is ascending. A batch is summed anew, so the result does not depend on the past.
void Stepper::update_volumes(const Indices &changed)
{
  // A batch is small enough to lie mostly within the flood, and large enough for few sums over dry
  // land.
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
        volumes[k] += layout.total(old_moments, node) + scheme.forcing->held_volume(node);
        carried_volumes[k] += layout.total(old_state.carry, node);
      }
    }
}

double Stepper::sum(const std::vector<double> &parts) const
{
  return mpi::sum(std::accumulate(parts.begin(), parts.end(), 0.0), layout.comm);
}
} // namespace dwe
