#pragma once

#include <dwe/solvers/block_matrix.h>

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

  /// x = M^-1 b
  void apply(const double *b, double *x) const;

  BlockMatrix<B> matrix;
  std::vector<double> row_scales; ///< Times these, the rows are volumes again; empty if they are.
  Indices groups;                 ///< For each unknown its aggregate, or no_index.
  unsigned int n_groups = 0;

private:
  template <unsigned int>
  friend class Multilevel;

  void add_coarse_correction(const double *residual, double *x) const;
  void cycle(const double *b, double *x, bool smooth_first) const;

  std::unique_ptr<Multilevel<1>> coarse;
  mutable std::vector<double> work, coarse_b, coarse_x;
};

template <>
void Multilevel<1>::aggregate();
} // namespace dwe
