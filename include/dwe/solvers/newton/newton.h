#pragma once

#include <dwe/solvers/linear/linear_solver.h>
#include <dwe/solvers/newton/active_set.h>
#include <dwe/solvers/newton/limited_update.h>

namespace dwe
{
/// Solves one implicit stage, m(v) + weight N(v) = rhs, by Newton's method. All is collective.
///
/// An iteration solves a linear system on the ActiveSet, and applies the result as a LimitedUpdate
/// under a line_search(). Where the StallDetector sees no progress, the set grows and the worst
/// cells get the Safeguards' remedies. Once the StageResidual has no unsolved node, one solve over
/// all nodes closes the stage, if it passes the ClosingTest.
class Newton
{
public:
  struct Counts
  {
    unsigned long global = 0; ///< The iterations over most of the wet nodes.
    unsigned long local = 0;  ///< The iterations over fewer nodes.
    unsigned long linear = 0;
  };

  /// @p region is as for StageResidual. @p old_solution is kept at that of the step's start.
  Newton(Scheme &scheme, Subset &region, const GhostedVector &old_solution,
         const NewtonTolerance &tolerance);

  /// Starts from the scheme's solution, and returns whether it has converged. The @p last stage of
  /// a run is solved more closely, since no later one takes up what it leaves.
  bool solve(const std::vector<double> &rhs, double weight, bool last);

  /// Where the last solve's residual was worst.
  Point worst_place() const { return residual.worst_node().place; }

  Counts counts;
  /// Whether the linear solver fell short at least once in the last solve.
  bool linear_solver_failed = false;

  /// The iterations of the last solve, which are kept only with `Solver/Trace`.
  std::vector<NewtonIteration> trace;

private:
  LinearOutcome solve_linear(const std::vector<double> &units, double reduction, double floor);
  bool iterate(Tilt tilt, bool search_thoroughly);
  bool close(double tightening);
  bool treat_stalled_cells(unsigned int iteration);
  bool holds_too_many() const;
  void record(unsigned long linear_iterations);

  Scheme &scheme;
  const Subset &region;
  const GhostedVector &old_solution;
  const NewtonTolerance tolerance;
  const std::unique_ptr<LinearSolver> linear_solver;
  StageResidual residual;
  ActiveSet active_set;
  LimitedUpdate update;
  Indices nodes; ///< The nodes of the present iteration.
};
} // namespace dwe
