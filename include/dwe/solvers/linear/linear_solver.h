#pragma once

#include <dwe/schemes/scheme.h>

namespace dwe
{
/// Solves Newton's linear systems on a subset of a scheme's nodes, with the others held fixed.
class LinearSolver
{
public:
  /// J change = -residual, where J is the derivative of m + weight loss.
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

  /// Sets the nodes' entries of @p change, and returns the number of iterations. Collective.
  virtual unsigned int solve(const System &system, std::vector<double> &change) = 0;
};

std::unique_ptr<LinearSolver> make_linear_solver(const Scheme &scheme);
} // namespace dwe
