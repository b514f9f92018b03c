#include <dwe/base/interrupt.h>
#include <dwe/solvers/linear/krylov.h>

#include <deal.II/lac/solver_bicgstab.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/lac/vector.h>

namespace dwe
{
namespace
{
/// A system takes two or three iterations. After this many, Newton's method does better to go on
/// from the last iterate, or to have the step shortened.
constexpr unsigned int most_iterations = 40;

/// A system that yields to one iteration is cheap to solve this much better, which saves Newton
/// steps.
constexpr double extra_reduction = 0.1;

/// Whatever the floor, the residual must fall by this factor, or Newton would not move.
constexpr double least_reduction = 0.5;

/// Lets deal.II call one of a LinearOperator's functions as a matrix.
struct Action
{
  template <typename Vector>
  void vmult(Vector &result, const Vector &argument) const
  {
    (system.*function)(argument.begin(), result.begin());
  }

  const LinearOperator &system;
  void (LinearOperator::*function)(const double *, double *) const;
};

/// Stops without an exception, also at the last iteration, at a signal, and at a residual that is
/// no number.
class Control : public dealii::SolverControl
{
public:
  Control(double reduction, double floor, MPI_Comm comm)
      : SolverControl(most_iterations, floor, false, false), reduction(reduction), comm(comm)
  {
  }

  State check(const unsigned int step, const double residual) override
  {
    lstep = step;
    lvalue = residual;
    if (step == 0)
      initial_val = residual;

    const double wanted = (step == 1 ? extra_reduction : 1) * reduction * initial_val;
    has_converged = residual <= std::min(least_reduction * initial_val, std::max(tol, wanted));
    return !has_converged && !std::isnan(residual) && step < maxsteps &&
                   Interrupt::signal(comm) == 0
               ? iterate
               : success;
  }

  bool has_converged = false;

private:
  double reduction;
  MPI_Comm comm;
};

template <typename Vector>
LinearOutcome run(const LinearOperator &system, Vector &rhs, std::vector<double> &x,
                  Control control)
{
  Vector solution(rhs);
  std::copy(x.begin(), x.end(), rhs.begin());
  const typename dealii::SolverBicgstab<Vector>::AdditionalData recurrence_only(false);
  dealii::SolverBicgstab<Vector>(control, recurrence_only)
      .solve(Action{system, &LinearOperator::multiply}, solution, rhs,
             Action{system, &LinearOperator::precondition});
  x.assign(solution.begin(), solution.end());
  return {control.last_step(), control.has_converged};
}
} // namespace

LinearOutcome solve_krylov(const LinearOperator &system, std::vector<double> &x, double reduction,
                           double floor, MPI_Comm comm)
{
  if (mpi::n_ranks(comm) == 1)
  {
    if (x.empty())
      return {}; // deal.II's vectors refuse to be empty.
    dealii::Vector<double> rhs(x.size());
    return run(system, rhs, x, {reduction, floor, comm});
  }
  const auto rows = dealii::Utilities::MPI::create_ascending_partitioning(comm, x.size());
  dealii::TrilinosWrappers::MPI::Vector rhs(rows[mpi::this_rank(comm)], comm);
  return run(system, rhs, x, {reduction, floor, comm});
}
} // namespace dwe
