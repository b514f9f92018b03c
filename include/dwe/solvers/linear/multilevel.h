#pragma once

#include <dwe/discretization/corner_functions.h>
#include <dwe/solvers/linear/block_matrix.h>

#include <memory>

namespace dwe
{
/// A preconditioner: incomplete factorization, and below it a hierarchy of aggregates that carries
/// a change of level across a pond at once. It keeps nothing from one matrix to the next.
template <unsigned int B>
class Multilevel
{
public:
  /// Groups strongly coupled rows; those that the smoother handles alone join no group.
  void aggregate();

  /// Builds the coarser levels, after `groups` and `n_groups` have been set.
  void coarsen();

  /// x = M^-1 b. On the finest level, smoothing before the coarse correction does not pay.
  void apply(const double *b, double *x, bool smooth_first) const;

  /// Computes the coarse matrix: the sums of each group's rows and columns.
  void sum_groups(BlockMatrix<1> &sums);

  /// Computes the sum of each group's residuals. sum_groups() must have been called.
  void restrict_to_groups(const double *residual, std::vector<double> &sums) const;

  /// Adds each group's value to its members.
  void add_from_groups(const std::vector<double> &values, double *x) const;

  /// x += S^-1 (b - A x) for the incomplete factorization S, where x goes on with the ghosts.
  void smooth(const double *b, double *x) const;

  BlockMatrix<B> matrix;
  /// The factors that turn the rows into volumes again; empty if they are volumes.
  std::vector<double> row_scales;
  Indices groups; ///< The aggregate of each unknown, ghosts too, or no_index.
  unsigned int n_groups = 0;

  /// On squares `groups` has an entry for each of a row's four corners, and the unknowns follow the
  /// `corner_functions`. Each row has those, and then each ghost.
  bool has_corners = false;
  std::vector<const CornerFunctions *> corner_functions;

  unsigned int groups_a_row() const { return has_corners ? 4 : B; }

private:
  unsigned int row_of(unsigned int k) const { return has_corners ? k / 4 : k / B; }
  void sum_rows(unsigned int first, unsigned int last, unsigned int next,
                BlockMatrix<1> &result) const;

  Lists<unsigned int> members; ///< Each group's places in `groups`, without the ghosts.
  std::unique_ptr<Multilevel<1>> coarse;
  mutable std::vector<double> work, coarse_b, coarse_x;
};

template <>
void Multilevel<1>::aggregate();
} // namespace dwe
