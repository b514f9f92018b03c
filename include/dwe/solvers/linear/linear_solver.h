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
    const Indices &nodes; ///< The owned nodes that take part, in ascending order.
    double weight;
    const std::vector<double> &residual;  ///< The residual of all unknowns.
    const std::vector<double> &tolerance; ///< The residual that counts as one, for all nodes.
    double reduction; ///< The solve may end once the residual's norm has fallen by this factor.
    double floor;     ///< The solve may also end once that norm is below this value.
  };

  virtual ~LinearSolver() = default;

  /// Sets the nodes' entries of @p change. Collective.
  virtual LinearOutcome solve(const System &system, std::vector<double> &change) = 0;
};

/// A node's blocks of J as in Scheme::linearize(), with the Safeguards' damping.
inline void jacobian_blocks(const Scheme &scheme, const LinearSolver::System &system,
                            unsigned int node, double *blocks)
{
  scheme.linearize(node, system.weight, blocks);
  if (scheme.safeguards != nullptr)
    scheme.safeguards->regularize(node, scheme.layout.at(system.residual, node), blocks);
}

/// Returns the solver that `Solver/Linear solver` asks for: either of the two below.
std::unique_ptr<LinearSolver> make_linear_solver(const Scheme &scheme);
std::unique_ptr<LinearSolver> make_block_solver(const Scheme &scheme);
std::unique_ptr<LinearSolver> make_trilinos_solver(const Scheme &scheme, bool direct);
} // namespace dwe
