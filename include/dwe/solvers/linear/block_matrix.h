#pragma once

#include <dwe/base/block.h>
#include <dwe/base/indices.h>

namespace dwe
{
/// A sparse matrix of B x B blocks with a symmetric pattern, and its incomplete factorization.
/// Its shape changes with every Newton iteration, so it is built in one pass and reuses its memory.
template <unsigned int B>
struct BlockMatrix
{
  /// A row's entries left of the diagonal, right of it, and in other ranks' columns.
  struct Row
  {
    unsigned int lower, upper, ghosts, end;
  };

  std::size_t size() const { return rows.size(); }

  /// The part of `columns` and `blocks` that is in use, with any gaps between rows.
  std::size_t n_entries() const { return rows.empty() ? 0 : rows.back().end; }

  /// Sets y = A x, where x goes on with the ghosts' values.
  void multiply(const double *x, double *y) const;

  /// Sets r = b - A x, where x goes on with the ghosts' values.
  void residual(const double *b, const double *x, double *r) const;

  /// Computes the pivots D of the incomplete factorization (D + L) D^-1 (D + U).
  void factorize();

  /// Applies the inverse of the factorization, in place.
  void solve_factors(double *x) const;

  std::vector<Row> rows;
  Indices columns;
  std::vector<Block<B>> blocks;
  std::vector<Block<B>> diagonal;
  std::vector<Block<B>> inverse_pivots;

  /// The rows from chunks[k] to chunks[k + 1] are coupled to no other chunk, so that threads can
  /// factorize and smooth them at once. The rows after the last chunk lie between the chunks.
  Indices chunks{0};
};
} // namespace dwe
