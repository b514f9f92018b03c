#pragma once

#include <dwe/solvers/linear/linear_solver.h>
#include <dwe/solvers/newton/newton_iteration.h>

namespace dwe
{
/// Solves one implicit stage, m(v) + weight loss(v) = known, by Newton's method in the moments m.
/// Each iteration works only near the nodes that have not converged. A last one over all nodes
/// closes the stage, and leaves fluxes that agree with the change of storage. All is collective.
class Newton
{
public:
  /// The `Solver` subsection with `auto` resolved.
  struct Tolerance
  {
    double relative; ///< The error that may be left in a node, relative to the depth around it.
    double linear;   ///< The factor by which a linear solve reduces its residual.
    unsigned int maximum_iterations;

    /// That error, in m. A tenth of the case's depth scale keeps it above zero on dry ground.
    double at_depth(double depth, const Scales &scales) const
    {
      return relative * (depth + 0.1 * scales.depth);
    }
  };

  struct Counts
  {
    unsigned long global = 0; ///< Iterations over most of the wet nodes.
    unsigned long local = 0;  ///< The others.
    unsigned long linear = 0;
  };

  /// @p region holds the nodes where anything happens. It grows as the water spreads.
  /// @p old_v is kept at the v from which the step starts.
  Newton(Scheme &scheme, IndexSet &region, const std::vector<double> &old_v, Tolerance tolerance);

  /// Starts from the scheme's v, and returns whether it has converged. The @p last stage of a
  /// run is solved more closely, since no later one takes up what it leaves.
  bool solve(const std::vector<double> &known, double weight, bool last);

  /// Moves a node's moments from @p start by @p change, but leaves it a tenth of its water.
  void move(unsigned int node, const double *start, const double *change, double length,
            bool cautiously);

  /// Where the last solve's residual was worst.
  Point worst_place() const { return worst_node().place; }

  Counts counts;

  /// With `Solver/Trace`, the iterations of the last solve.
  std::vector<NewtonIteration> trace;

private:
  /// The sums of a measure of the residuals, before and after they were computed anew.
  struct Merit
  {
    double before;
    double after;
  };

  /// Sums over the nodes of an iteration.
  struct Totals
  {
    double count;
    double squared_residuals; ///< In tolerances.
    double tolerances;
    double squared_tolerances;
    double moved; ///< The volume that the stage supplies, stores or takes from storage.
  };

  /// How refresh() finds the fluxes.
  enum class Fluxes
  {
    first_iterate,
    evaluated,
    along_tangents
  };

  bool choose_nodes(unsigned int rings);
  bool iterate(bool far);
  bool close();
  Totals sum_over_nodes() const;
  bool is_small_change(const Totals &totals) const;
  bool treat_stalled_cells(unsigned int iteration);
  double size_of_change(unsigned int node) const;
  void set_out(bool measure_stiffness);
  void set_out(unsigned int node, bool measure_stiffness);
  Merit advance(double length, bool cautiously, Fluxes fluxes);
  Merit refresh(const Indices &moved, Fluxes fluxes);
  void update_residual(unsigned int node);
  double total_excess() const;
  NewtonIteration worst_node() const;
  void record(unsigned long linear_iterations);

  Scheme &scheme;
  IndexSet &region;
  const std::vector<double> &old_v;
  const Tolerance tolerance;
  const std::unique_ptr<LinearSolver> linear_solver;

  const std::vector<double> *known = nullptr;
  double weight = 0;
  double tightening = 1; ///< The factor on the closing solve's tolerances.
  std::vector<double> residual;
  std::vector<double> change; ///< Of v; after set_out(), of m unless the node moves in v.
  std::vector<double> start;  ///< What the change is added to.
  std::vector<char> moves_in_v;
  std::vector<double> strict;  ///< Each node's tolerance, as a volume.
  std::vector<double> allowed; ///< The residual at which the node is ready for the closing solve.
  std::vector<double> excess;  ///< Its residual over that.
  std::vector<double> slack;   ///< The factor on what is allowed to a stiff node.
  std::vector<double> depth;
  std::vector<char> coupled;
  IndexSet live;     ///< The nodes whose equations depend on others.
  IndexSet unsolved; ///< Those with an excess above one.
  IndexSet chosen;
  IndexSet unevaluated; ///< Ghosts whose fluxes are not those of their v.
  Indices nodes, changed, affected;
};
} // namespace dwe
