#include <dwe/solvers/linear/linear_solver.h>

namespace dwe
{
std::unique_ptr<LinearSolver> make_linear_solver(const Scheme &scheme)
{
  using Linear = Settings::Solver::Linear;
  const Linear choice = scheme.problem.settings.solver.linear_solver;
  if (choice == Linear::automatic)
    return make_block_solver(scheme);
  return make_trilinos_solver(scheme, choice == Linear::direct);
}
} // namespace dwe
