#include <dwe/base/batches.h>
#include <dwe/base/interrupt.h>
#include <dwe/base/timings.h>
#include <dwe/solvers/newton/closing_test.h>
#include <dwe/solvers/newton/newton.h>
#include <dwe/solvers/newton/stall_detector.h>

namespace dwe
{
namespace
{
using Fluxes = StageResidual::Fluxes;

/// The iterations after which a stalled cell gets more slope storage, and a horizontal surface.
/// A front that is merely advancing is nearly always solved before.
constexpr unsigned int raise_storage_after = 6, horizontal_after = 14;

/// The shares of the worst residual from which a cell gets those remedies. Smaller residuals are
/// mostly what the worst cells pass on, and the harsher remedy is for fewer cells.
constexpr double raise_storage_from = 0.1, horizontal_from = 0.3;

/// From then on, one in so many stalled iterations has a thorough line search. Most cycles have two
/// iterates, and an odd period meets both.
constexpr unsigned int thorough_period = 3;

/// A stage fails if it holds the tilts of more cells than these few and this share of the others.
/// Sound steps on rough terrain under rain hold up to 3 %.
constexpr double few_held = 20, most_held_share = 0.1;

/// After so many closing solves that failed, the cells that each one throws off count as stalled.
constexpr unsigned int closings_until_stalled = 3;

/// Beyond this distance from the solution, cut cells tilt only by degrees. Nearer to it, that limit
/// would only slow the last iterations.
constexpr double far_from_solution = 30;

/// A linear residual of this norm, in what is allowed to each node, leaves every node solved.
constexpr double linear_floor = 0.5;

/// The factor on the closing solve's tolerances in a run's last stage. The depth must then take up
/// what is left, and a pond's speeds would show more than this.
constexpr double last_tightening = 1e-3;
} // namespace

Newton::Newton(Scheme &scheme, Subset &region, const GhostedVector &old_solution,
               const NewtonTolerance &tolerance)
    : scheme(scheme), region(region), old_solution(old_solution), tolerance(tolerance),
      linear_solver(make_linear_solver(scheme)), residual(scheme, region, tolerance),
      active_set(scheme.layout, scheme.neighbours), update(scheme)
{
}

bool Newton::solve(const std::vector<double> &rhs, double weight, bool last)
{
  trace.clear();
  linear_solver_failed = false;
  region.list(nodes);
  const bool finite = std::isfinite(residual.begin(rhs, weight).after);
  record(0);
  if (!finite)
    return false;

  StallDetector stall(residual.distance());
  unsigned int failed_closings = 0;
  for (unsigned int iteration = 0; iteration < tolerance.maximum_iterations; ++iteration)
  {
    double distance = residual.distance();
    if (stall.has_diverged(distance) || Interrupt::signal(scheme.layout.comm) != 0)
      return false;
    stall.record(distance);
    if (distance > 0 && stall.is_stalled() && treat_stalled_cells(iteration))
      stall.restart(distance = residual.distance());
    if (iteration >= raise_storage_after && holds_too_many())
      return false;

    if (distance == 0)
    {
      if (close(last ? last_tightening : 1))
        return true;
      if (++failed_closings >= closings_until_stalled)
      {
        residual.distrust_stiffness();
        treat_stalled_cells(iteration);
      }
      stall.restart();
      continue;
    }

    // Nodes that only pass their residual back and forth need more of their neighbours.
    const bool global =
        active_set.choose(residual.unsolved, residual.coupled, 1 + stall.count(), nodes);
    ++(global ? counts.global : counts.local);
    if (!iterate(distance > far_from_solution ? Tilt::by_degrees : Tilt::free,
                 iteration >= horizontal_after &&
                     stall.count() % thorough_period == thorough_period - 1))
      return false;
  }
  return false;
}

/// Finds the change of the chosen nodes. The arguments are as in LinearSolver::System.
LinearOutcome Newton::solve_linear(const std::vector<double> &units, double reduction, double floor)
{
  const Timings::Scope scope("Steps: linear solver");
  const LinearOutcome outcome = linear_solver->solve(
      {nodes, residual.weight, residual.values, units, reduction, floor}, update.change);
  counts.linear += outcome.iterations;
  linear_solver_failed = linear_solver_failed || !outcome.converged;
  return outcome;
}

/// One inexact step on the chosen nodes. Returns whether the residual is still finite.
bool Newton::iterate(Tilt tilt, bool search_thoroughly)
{
  if (scheme.safeguards != nullptr)
    scheme.safeguards->begin_iteration(nodes, residual.unsolved,
                                       [&](unsigned int node)
                                       { return residual.scaled[node] * residual.allowed[node]; });
  const LinearOutcome linear = solve_linear(residual.allowed, tolerance.linear, linear_floor);
  update.prepare(nodes, old_solution, residual, true);
  const double merit = line_search(
      [&](double length)
      {
        update.apply(nodes, length, tilt);
        return residual.update(nodes, Fluxes::evaluated);
      },
      search_thoroughly);
  record(linear.iterations);
  return std::isfinite(merit);
}

/// Returns false if the change was too large or too inexact to close the stage. It then was an
/// ordinary iteration.
bool Newton::close(double tightening)
{
  const NodeLayout &layout = scheme.layout;
  const auto size_of_residual = [&](unsigned int node)
  { return residual.scaled[node] * residual.allowed[node]; };

  residual.coupled.list(nodes);
  const ClosingTest empty(layout.block, layout.comm);
  ClosingTest test = Batches(nodes).reduce(
      empty,
      [&](ClosingTest &part, unsigned int node)
      {
        part.add_node(size_of_residual(node), residual.tolerance[node],
                      std::abs(scheme.volume(node) - layout.total(*residual.rhs, node)) +
                          residual.weight * std::abs(layout.total(scheme.forcing->gain, node)));
      },
      std::mem_fn(&ClosingTest::add_nodes));
  test.sum_nodes();

  // A norm of up to one also puts each single node within its tolerance.
  const double target = tightening * test.target();
  if (test.residual_norm() <= std::min(target, 1.0))
    return true;

  const LinearOutcome linear =
      solve_linear(residual.tolerance, tightening * tolerance.linear * tolerance.linear, target);
  ++counts.global;
  test.add_changes(Batches(nodes).reduce(
      empty,
      [&](ClosingTest &part, unsigned int node) {
        part.add_change(update.size_of_change(node), size_of_residual(node),
                        residual.tolerance[node]);
      },
      std::mem_fn(&ClosingTest::add_changes)));

  const bool small = linear.converged && test.is_change_small();
  if (small)
    scheme.extrapolate(residual.coupled, update.change);
  update.prepare(nodes, old_solution, residual, !small);
  update.apply(nodes, 1, Tilt::free);
  residual.update(nodes, small ? Fluxes::along_tangents : Fluxes::evaluated);
  record(linear.iterations);
  if (!small || residual.distance() == 0)
    return small;

  // A node could not follow its tangent.
  residual.update(nodes, Fluxes::evaluated);
  return false;
}

/// Gives the worst cells the Safeguards' remedies. Returns whether one was made horizontal.
bool Newton::treat_stalled_cells(unsigned int iteration)
{
  Safeguards *const safeguards = scheme.safeguards;
  if (safeguards == nullptr || iteration < raise_storage_after)
    return false;
  const Indices unsolved = residual.unsolved.list();
  double worst = 0;
  for (const unsigned int node : unsolved)
    worst = std::max(worst, residual.scaled[node]);
  worst = mpi::max(worst, scheme.layout.comm);

  nodes.clear();
  unsigned int n_horizontal = 0;
  for (const unsigned int node : unsolved)
    if (iteration >= horizontal_after && residual.scaled[node] > horizontal_from * worst &&
        safeguards->make_horizontal(node))
    {
      nodes.push_back(node);
      ++n_horizontal;
    }
    else if (residual.scaled[node] > raise_storage_from * worst &&
             safeguards->raise_slope_storage(node, scheme.layout.at(old_solution, node)))
      nodes.push_back(node);
  residual.update(nodes, Fluxes::evaluated);
  return mpi::sum(n_horizontal, scheme.layout.comm) > 0;
}

/// Returns whether more tilts are held than a few slivers at the fronts can account for. A held
/// cell in the stream passes too much or too little, and no estimate of the step's error sees that.
bool Newton::holds_too_many() const
{
  if (scheme.safeguards == nullptr || scheme.problem.has_finite_volumes())
    return false;
  std::array<double, 2> counts{};
  for (const unsigned int node : residual.coupled.list())
    counts[scheme.safeguards->is_held(node) ? 0 : 1] += 1;
  mpi::sum_in_place(counts, scheme.layout.comm);
  return counts[0] > few_held + most_held_share * counts[1];
}

void Newton::record(unsigned long linear_iterations)
{
  if (!scheme.problem.settings.solver.trace)
    return;
  NewtonIteration row = residual.worst_node();
  row.iteration = trace.size();
  row.nodes = nodes.size();
  row.linear_iterations = linear_iterations;
  row.unsolved = residual.unsolved.size();
  for (const unsigned int node : scheme.safeguards != nullptr ? region.list() : Indices())
    row.held += scheme.safeguards->is_held(node) ? 1 : 0;
  for (unsigned long *const count : {&row.nodes, &row.unsolved, &row.held})
    *count = mpi::sum(*count, scheme.layout.comm);
  trace.push_back(row);
}
} // namespace dwe
