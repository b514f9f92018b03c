// The linear solve with which Newton ends a stage.
#include <dwe/solvers/newton/newton.h>

namespace dwe
{
namespace
{
/// The largest change, in tolerances, with which that solve ends the stage. Its error is of second
/// order: at a tolerance of 1e-3, a change of 3 % leaves 1e-3.
constexpr double largest_closing_change = 30;
} // namespace

/// In a pond a large residual stands for a tiny error of depth, but for a large error of discharge.
/// So a stage ends with an accurate linear solve on all nodes, after which the fluxes are moved
/// along their tangents, F + F' dv. Those balance the storage, whatever the friction law does to
/// the last digits of the slope. Returns false if the change was too large for that; it then was an
/// ordinary iteration.
bool Newton::close()
{
  live.list(nodes);
  const Totals totals = sum_over_nodes();

  // The depth needs a root mean square residual of 0.3 tolerances. The discharges need residuals
  // that are small beside the volume that the stage moves, which in deep water and a short step is
  // far less. There 0.3 % will do.
  constexpr double rounding = 1e-7;
  const double floor =
      std::clamp(0.003 * totals.moved / std::sqrt(totals.squared_tolerances + 1e-300),
                 rounding * std::sqrt(totals.count), 0.3 * std::sqrt(totals.count));
  if (std::sqrt(totals.squared_residuals) <= std::min(tightening * floor, 1.0))
    return true;
  const unsigned int linear_iterations =
      linear_solver->solve({nodes, weight, residual, strict,
                            tightening * tolerance.linear * tolerance.linear, tightening * floor},
                           change);
  ++counts.global;
  counts.linear += linear_iterations;
  const bool small = is_small_change(totals);
  if (small)
    scheme.extrapolate(live, change);
  set_out(!small);
  advance(1, false, small ? Fluxes::along_tangents : Fluxes::evaluated);
  record(linear_iterations);
  if (!small || total_excess() == 0)
    return small;

  // The linear solver has given up, or a node could not follow its tangent.
  refresh(nodes, Fluxes::evaluated);
  return false;
}

Newton::Totals Newton::sum_over_nodes() const
{
  std::array<double, 5> sums{};
  auto &[count, squared_residuals, tolerances, squared_tolerances, moved] = sums;
  for (const unsigned int node : nodes)
  {
    count += 1;
    squared_residuals += scheme.block * std::pow(excess[node] * allowed[node] / strict[node], 2);
    tolerances += scheme.block * strict[node];
    squared_tolerances += scheme.block * strict[node] * strict[node];
    moved += std::abs(scheme.total(scheme.m, node) - scheme.total(*known, node)) +
             weight * std::abs(scheme.total(scheme.forcing().gain, node));
  }
  ranks::sum(sums.data(), sums.size());
  return {count, squared_residuals, tolerances, squared_tolerances, moved};
}

/// Whether the closing solve's change is small enough to be taken for linear. A pond's slope is so
/// slight that the friction law's root may never look linear, and the error left there is as large
/// as the change. So its volume must also be small beside what the stage moves, or beside the
/// tolerance where hardly anything moves.
bool Newton::is_small_change(const Totals &totals) const
{
  std::array<double, 2> sums{};
  auto &[n_large, volume] = sums;
  for (const unsigned int node : nodes)
  {
    const double size = size_of_change(node);
    n_large += size <= largest_closing_change * strict[node] ? 0 : 1;
    // Only stiff nodes count in full: those whose residual is ten times their change.
    volume += scheme.block * std::min(size, 0.1 * excess[node] * allowed[node]);
  }
  ranks::sum(sums.data(), sums.size());
  return n_large == 0 && volume <= 0.02 * totals.moved + 0.03 * totals.tolerances;
}
} // namespace dwe
