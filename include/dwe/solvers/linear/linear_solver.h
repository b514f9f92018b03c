#pragma once

#include <dwe/schemes/scheme.h>
#include <dwe/solvers/linear/outcome.h>

namespace dwe
{
/// Solves Newton's linear systems on a subset of a scheme's nodes, with the others held fixed.
class LinearSolver
{
public:
  /// J change = -residual, where J is the derivative of m + weight N.
  struct System
  {
    const Indices &nodes; ///< Owned ones, ascending.
    double weight;
    const std::vector<double> &residual;  ///< For all unknowns.
    const std::vector<double> &tolerance; ///< For all nodes: the residual that counts as one.
    double reduction;                     ///< Enough, for the norm of the residual.
    double floor;                         ///< Enough, for that norm itself.
  };

  virtual ~LinearSolver() = default;

  /// Sets the nodes' entries of @p change. Collective.
  virtual LinearOutcome solve(const System &system, std::vector<double> &change) = 0;
};

/// A node's blocks of J as in Scheme::linearize(), with TiltControl's damping.
inline void jacobian_blocks(const Scheme &scheme, const LinearSolver::System &system,
                            unsigned int node, double *blocks)
{
  scheme.linearize(node, system.weight, blocks);
  if (scheme.tilt_control)
    scheme.tilt_control->regularize(node, scheme.layout.at(system.residual, node), blocks);
}

/// The one that `Solver/Linear solver` asks for: either of the two below.
std::unique_ptr<LinearSolver> make_linear_solver(const Scheme &scheme);
std::unique_ptr<LinearSolver> make_block_solver(const Scheme &scheme);
std::unique_ptr<LinearSolver> make_trilinos_solver(const Scheme &scheme, bool direct);
} // namespace dwe
