#include <dwe/solvers/linear/shared_level.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

namespace dwe
{
namespace
{
namespace Trilinos = dealii::TrilinosWrappers;

class MultigridLevel final : public SharedLevel
{
public:
  MultigridLevel(const BlockMatrix<1> &part, const Indices &names, const NodeLayout &vertex_layout)
  {
    const MPI_Comm comm = vertex_layout.comm;
    const dealii::IndexSet owned = number(names, vertex_layout);
    dealii::IndexSet named = owned;
    auto sorted = rows;
    std::sort(sorted.begin(), sorted.end());
    named.add_indices(sorted.begin(), sorted.end());
    named.compress();
    dealii::DynamicSparsityPattern pattern(named);
    for (unsigned int i = 0; i < part.size(); ++i)
    {
      pattern.add(rows[i], rows[i]);
      for (unsigned int k = part.rows[i].lower; k < part.rows[i].end; ++k)
        pattern.add(rows[i], rows[part.columns[k]]);
    }
    matrix.reinit(owned, pattern, comm, true);
    for (unsigned int i = 0; i < part.size(); ++i)
    {
      matrix.add(rows[i], rows[i], part.diagonal[i][0]);
      for (unsigned int k = part.rows[i].lower; k < part.rows[i].end; ++k)
        matrix.add(rows[i], rows[part.columns[k]], part.blocks[k][0]);
    }
    matrix.compress(dealii::VectorOperation::add);

    Trilinos::PreconditionAMG::AdditionalData options;
    options.elliptic = false;
    options.aggregation_threshold = 0.02; // deal.II's tutorials take this for scalar diffusion.
    options.smoother_type = "symmetric Gauss-Seidel";
    multigrid.initialize(matrix, options);

    rhs.reinit(owned, comm);
    solution.reinit(rhs);
    with_ghosts.reinit(owned, named, comm);
  }

  void apply(const std::vector<double> &b, std::vector<double> &x) const override
  {
    rhs = 0;
    rhs.add(rows, b);
    rhs.compress(dealii::VectorOperation::add);
    multigrid.vmult(solution, rhs);
    with_ghosts = solution;
    with_ghosts.extract_subvector_to(rows, x);
  }

private:
  /// Numbers the names without gaps. Each goes to the rank that owns it in the continuous space.
  dealii::IndexSet number(const Indices &names, const NodeLayout &vertex_layout)
  {
    GhostedVector numbers(vertex_layout.partitioner);
    for (const unsigned int name : names)
      numbers(name) = 1;
    numbers.compress(dealii::VectorOperation::add);

    const auto is_used = [](double count) { return count > 0; };
    dealii::IndexSet owned = dealii::Utilities::MPI::create_ascending_partitioning(
        vertex_layout.comm,
        std::count_if(numbers.begin(), numbers.end(), is_used))[mpi::this_rank(vertex_layout.comm)];
    auto next = owned.begin();
    for (double &number : numbers)
      if (is_used(number))
        number = *next++;
    numbers.update_ghost_values();

    for (const unsigned int name : names)
      rows.push_back(numbers(name));
    return owned;
  }

  std::vector<dealii::types::global_dof_index> rows; ///< The row of each of this rank's names.
  Trilinos::SparseMatrix matrix;
  Trilinos::PreconditionAMG multigrid;
  mutable Trilinos::MPI::Vector rhs, solution, with_ghosts;
};
} // namespace

std::unique_ptr<SharedLevel> make_multigrid_level(const BlockMatrix<1> &part, const Indices &names,
                                                  const NodeLayout &vertex_layout)
{
  return std::make_unique<MultigridLevel>(part, names, vertex_layout);
}
} // namespace dwe
