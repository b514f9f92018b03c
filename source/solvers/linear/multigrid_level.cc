#include <dwe/base/ranks.h>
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
  MultigridLevel(const BlockMatrix<1> &part, const Indices &names, const Patch::Numbering &vertices)
  {
    const dealii::IndexSet owned = number(names, vertices);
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
    matrix.reinit(owned, pattern, MPI_COMM_WORLD, true);
    for (unsigned int i = 0; i < part.size(); ++i)
    {
      matrix.add(rows[i], rows[i], part.diagonal[i][0]);
      for (unsigned int k = part.rows[i].lower; k < part.rows[i].end; ++k)
        matrix.add(rows[i], rows[part.columns[k]], part.blocks[k][0]);
    }
    matrix.compress(dealii::VectorOperation::add);

    Trilinos::PreconditionAMG::AdditionalData options;
    options.elliptic = false;
    options.aggregation_threshold = 0.02;
    options.smoother_type = "symmetric Gauss-Seidel";
    multigrid.initialize(matrix, options);

    rhs.reinit(owned, MPI_COMM_WORLD);
    solution.reinit(rhs);
    with_ghosts.reinit(owned, named, MPI_COMM_WORLD);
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
  /// Numbers the names without gaps. Each is dealt to the rank whose range of vertices holds it,
  /// since the vertices are numbered along a curve and so a range is a compact place.
  dealii::IndexSet number(const Indices &names, const Patch::Numbering &vertices)
  {
    const double n_vertices = 1 + ranks::max(vertices.global.empty() ? 0 : vertices.global.back());
    const auto dealer = [&](unsigned int name)
    { return static_cast<int>(name / n_vertices * ranks::count()); };
    std::vector<Indices> lists(ranks::count());
    for (const unsigned int name : names)
      lists[dealer(name)].push_back(name);
    lists = ranks::all_to_all(lists);

    Indices mine;
    for (const Indices &list : lists)
      mine.insert(mine.end(), list.begin(), list.end());
    std::sort(mine.begin(), mine.end());
    mine.erase(std::unique(mine.begin(), mine.end()), mine.end());
    dealii::IndexSet owned = dealii::Utilities::MPI::create_ascending_partitioning(
        MPI_COMM_WORLD, mine.size())[ranks::index()];
    for (Indices &list : lists)
      for (unsigned int &name : list)
        name =
            owned.nth_index_in_set(std::lower_bound(mine.begin(), mine.end(), name) - mine.begin());
    lists = ranks::all_to_all(lists);

    Indices next(ranks::count());
    for (const unsigned int name : names)
      rows.push_back(lists[dealer(name)][next[dealer(name)]++]);
    return owned;
  }

  std::vector<dealii::types::global_dof_index> rows; ///< Of this rank's names.
  Trilinos::SparseMatrix matrix;
  Trilinos::PreconditionAMG multigrid;
  mutable Trilinos::MPI::Vector rhs, solution, with_ghosts;
};
} // namespace

std::unique_ptr<SharedLevel> make_multigrid_level(const BlockMatrix<1> &part, const Indices &names,
                                                  const Patch::Numbering &vertices)
{
  return std::make_unique<MultigridLevel>(part, names, vertices);
}
} // namespace dwe
