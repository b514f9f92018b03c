#include <dwe/solvers/linear/linear_solver.h>

#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

namespace dwe
{
namespace
{
namespace Trilinos = dealii::TrilinosWrappers;

/// `Linear solver = Trilinos AMG` and `direct`. Each system becomes a Trilinos matrix of its own,
/// with only the rows and columns of the nodes that take part.
class TrilinosSolver final : public LinearSolver
{
public:
  TrilinosSolver(const Scheme &scheme, bool direct)
      : scheme(scheme), layout(scheme.layout), direct(direct), first_row(layout.n_nodes, absent)
  {
    mpi::start();
  }

  LinearOutcome solve(const System &system, std::vector<double> &change) override
  {
    const dealii::IndexSet rows = number(system.nodes);
    if (rows.size() == 0)
      return {};
    std::size_t most_neighbours = 0;
    for (const unsigned int node : system.nodes)
      most_neighbours = std::max(most_neighbours, scheme.neighbours[node].size());
    Trilinos::SparseMatrix matrix(rows, layout.comm, layout.block * (1 + most_neighbours));
    Trilinos::MPI::Vector rhs(rows, layout.comm), solution(rhs);

    LinearOutcome outcome{0, false};
    if (!assemble(system, matrix, rhs) || !solve(system, matrix, rhs, solution, outcome))
      std::fill(solution.begin(), solution.end(), NAN); // Newton then rejects the step.

    const double *value = solution.begin();
    for (const unsigned int node : system.nodes)
    {
      std::copy_n(value, layout.block, layout.at(change, node));
      value += layout.block;
      first_row[node] = absent;
    }
    return outcome;
  }

private:
  /// Gives the nodes consecutive rows, and returns this rank's.
  dealii::IndexSet number(const Indices &nodes)
  {
    dealii::IndexSet rows = dealii::Utilities::MPI::create_ascending_partitioning(
        layout.comm, layout.block * nodes.size())[mpi::this_rank(layout.comm)];
    for (unsigned int k = 0; k < nodes.size(); ++k)
      first_row[nodes[k]] = rows.nth_index_in_set(layout.block * k);
    layout.update_ghosts(first_row);
    return rows;
  }

  /// Rows are divided by their tolerance, so that GMRES minimizes what Newton tests. Returns
  /// whether all entries are finite.
  bool assemble(const System &system, Trilinos::SparseMatrix &matrix,
                Trilinos::MPI::Vector &rhs) const
  {
    const unsigned int block = layout.block;
    std::vector<double> blocks, entries;
    std::vector<dealii::types::global_dof_index> columns;
    double *next_rhs = rhs.begin();
    unsigned int n_not_finite = 0;
    for (const unsigned int node : system.nodes)
    {
      const auto others = scheme.neighbours[node];
      blocks.resize(block * block * (1 + others.size()));
      jacobian_blocks(scheme, system, node, blocks.data());
      for (unsigned int i = 0; i < block; ++i)
      {
        columns.clear();
        entries.clear();
        for (unsigned int slot = 0; slot <= others.size(); ++slot)
        {
          const double first_column = first_row[slot == 0 ? node : others[slot - 1]];
          for (unsigned int j = 0; j < block && first_column != absent; ++j)
          {
            const double entry = blocks[block * (block * slot + i) + j] / system.tolerance[node];
            n_not_finite += std::isfinite(entry) ? 0 : 1;
            columns.push_back(first_column + j);
            entries.push_back(std::isfinite(entry) ? entry : 0);
          }
        }
        matrix.set(first_row[node] + i, columns, entries);
        *next_rhs++ = -layout.at(system.residual, node)[i] / system.tolerance[node];
      }
    }
    matrix.compress(dealii::VectorOperation::insert);
    return mpi::sum(n_not_finite, layout.comm) == 0;
  }

  /// Returns false if Trilinos has found the matrix singular.
  bool solve(const System &system, const Trilinos::SparseMatrix &matrix,
             const Trilinos::MPI::Vector &rhs, Trilinos::MPI::Vector &solution,
             LinearOutcome &outcome) const
  {
    // A system that has taken this many iterations is better met by a shorter step. Whatever the
    // floor, the residual must at least be halved, or Newton would not move.
    constexpr unsigned int most_iterations = 100;
    const double initial = rhs.l2_norm();
    dealii::IterationNumberControl control(
        most_iterations,
        std::min(0.5 * initial, std::max(system.floor, system.reduction * initial)), false, false);
    try
    {
      if (direct)
        Trilinos::SolverDirect(control).solve(matrix, solution, rhs);
      else
        solve_with_multigrid(matrix, rhs, solution, control);
    }
    catch (const dealii::ExceptionBase &)
    {
      return false;
    }
    outcome = direct
                  ? LinearOutcome{1, true}
                  : LinearOutcome{control.last_step(), control.last_value() <= control.tolerance()};
    return true;
  }

  static void solve_with_multigrid(const Trilinos::SparseMatrix &matrix,
                                   const Trilinos::MPI::Vector &rhs,
                                   Trilinos::MPI::Vector &solution, dealii::SolverControl &control)
  {
    // On a slope the equation is mostly transport, for which ILU is nearly exact.
    Trilinos::PreconditionAMG::AdditionalData options;
    options.elliptic = false;
    options.aggregation_threshold = 0.02; // deal.II's tutorials take this for scalar diffusion.
    options.smoother_type = "ILU";
    options.smoother_sweeps = 1;
    Trilinos::PreconditionAMG multigrid;
    multigrid.initialize(matrix, options);

    // GMRES is preconditioned from the right, so that the residual which it tests is the true one.
    using Solver = dealii::SolverGMRES<Trilinos::MPI::Vector>;
    Solver::AdditionalData from_the_right;
    from_the_right.right_preconditioning = true;
    Solver(control, from_the_right).solve(matrix, solution, rhs, multigrid);
  }

  static constexpr double absent = -1;

  const Scheme &scheme;
  const NodeLayout &layout;
  const bool direct;
  /// The first row of each node, or `absent`. It is a double, since ghosts are exchanged as
  /// doubles.
  std::vector<double> first_row;
};
} // namespace

std::unique_ptr<LinearSolver> make_trilinos_solver(const Scheme &scheme, bool direct)
{
  return std::make_unique<TrilinosSolver>(scheme, direct);
}
} // namespace dwe
