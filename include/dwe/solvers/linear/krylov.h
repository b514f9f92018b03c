#pragma once

#include <dwe/base/mpi.h>
#include <dwe/solvers/linear/outcome.h>

#include <vector>

namespace dwe
{
/// This rank's rows of a linear system, and of its preconditioner.
class LinearOperator
{
public:
  virtual ~LinearOperator() = default;
  virtual void multiply(const double *x, double *y) const = 0;
  virtual void precondition(const double *b, double *x) const = 0;
};

/// Runs BiCGStab until the residual's norm has fallen by @p reduction or below @p floor. @p x comes
/// as the right-hand side, and leaves as the last iterate. Collective.
LinearOutcome solve_krylov(const LinearOperator &system, std::vector<double> &x, double reduction,
                           double floor, MPI_Comm comm);
} // namespace dwe
