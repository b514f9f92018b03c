#pragma once

#include <dwe/solvers/linear_solver.h>

namespace dwe
{
/// Solves one implicit stage, m(v) + weight loss(v) = known, by Newton's method in the moments m.
/// Each iteration works only near the nodes that have not converged. All of it is collective.
class Newton
{
public:
  /// A node has converged when its residual, as a depth, is below absolute + relative x its depth.
  struct Tolerance
  {
    double absolute;
    double relative;
  };

  struct Counts
  {
    unsigned long global = 0; ///< Iterations over most of the wet nodes.
    unsigned long local = 0;  ///< The others.
    unsigned long linear = 0;
  };

  /// @p region holds the nodes where anything happens. It grows as the water spreads.
  Newton(Scheme &scheme, IndexSet &region, Tolerance tolerance);

  /// Starts from the scheme's v. It has converged only when @p surplus, too, gives zero: the volume
  /// by which the residuals' sum is to fall.
  bool solve(const std::vector<double> &known, double weight,
             const std::function<double()> &surplus);

  /// Moves a node's moments from @p start by @p change, but leaves it a tenth of its water.
  void move(unsigned int node, const double *start, const double *change, double length,
            bool cautiously);

  /// Where the last solve's residual was worst.
  Point worst_place() const;

  Counts counts;

private:
  /// The sums of a measure of the residuals, before and after they were computed anew.
  struct Merit
  {
    double before;
    double after;
  };

  bool choose_nodes(unsigned int rings);
  bool iterate(bool far);
  bool cancel_net_residual(double net);
  void set_out(unsigned int node, bool measure_stiffness);
  Merit advance(double length, bool cautiously);
  Merit refresh(const Indices &moved, bool first_iterate);
  void update_residual(unsigned int node);
  double total_excess() const;

  Scheme &scheme;
  IndexSet &region;
  const Tolerance tolerance;
  const std::unique_ptr<LinearSolver> linear_solver;

  const std::vector<double> *known = nullptr;
  double weight = 0;
  std::vector<double> residual, change, start;
  std::vector<double> allowed; ///< Each node's tolerance, as a volume.
  std::vector<double> excess;  ///< Its residual over that.
  std::vector<double> slack;   ///< The factor on the tolerance of a stiff node.
  std::vector<double> depth;
  std::vector<char> coupled;
  IndexSet live;     ///< The nodes whose equations depend on others.
  IndexSet unsolved; ///< Those with an excess above one.
  IndexSet chosen;
  Indices nodes, changed, affected;
};
} // namespace dwe
