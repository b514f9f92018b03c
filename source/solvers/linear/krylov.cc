#include <dwe/base/ranks.h>
#include <dwe/solvers/linear/krylov.h>

#include <deal.II/lac/solver_bicgstab.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/lac/vector.h>

namespace dwe
{
namespace
{
constexpr unsigned int most_iterations = 40;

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

/// Stops without an exception, also at the last iteration and at a residual that is no number.
class Control : public dealii::SolverControl
{
public:
  Control(double reduction, double floor)
      : SolverControl(most_iterations, floor, false, false), reduction(reduction)
  {
  }

  State check(const unsigned int step, const double residual) override
  {
    lstep = step;
    lvalue = residual;
    if (step == 0)
      initial_val = residual;

    // A system that yields to one iteration is cheap to solve better, which saves Newton steps.
    const double wanted = (step == 1 ? 0.1 : 1) * reduction * initial_val;
    return residual > std::min(0.5 * initial_val, std::max(tol, wanted)) && step < maxsteps
               ? iterate
               : success;
  }

private:
  double reduction;
};

template <typename Vector>
unsigned int run(const LinearOperator &system, Vector &rhs, std::vector<double> &x, Control control)
{
  Vector solution(rhs);
  std::copy(x.begin(), x.end(), rhs.begin());
  const typename dealii::SolverBicgstab<Vector>::AdditionalData recurrence_only(false);
  dealii::SolverBicgstab<Vector>(control, recurrence_only)
      .solve(Action{system, &LinearOperator::multiply}, solution, rhs,
             Action{system, &LinearOperator::precondition});
  x.assign(solution.begin(), solution.end());
  return control.last_step();
}
} // namespace

unsigned int solve_krylov(const LinearOperator &system, std::vector<double> &x, double reduction,
                          double floor)
{
  if (ranks::count() == 1)
  {
    dealii::Vector<double> rhs(x.size());
    return run(system, rhs, x, {reduction, floor});
  }
  const auto rows = dealii::Utilities::MPI::create_ascending_partitioning(MPI_COMM_WORLD, x.size());
  dealii::TrilinosWrappers::MPI::Vector rhs(rows[ranks::index()], MPI_COMM_WORLD);
  return run(system, rhs, x, {reduction, floor});
}
} // namespace dwe
