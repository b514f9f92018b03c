#include <dwe/base/assert.h>
#include <dwe/base/lanes.h>
#include <dwe/base/threads.h>
#include <dwe/solvers/linear/block_matrix.h>

namespace dwe
{
namespace
{
/// A sum of blocks times their parts of a vector.
template <unsigned int B>
struct Products
{
  void add(const Block<1> &a, const double *x) { sum += a[0] * *x; }
  Values<1> result() const { return {sum}; }

  double sum = -0.0; // The compiler drops an addition to -0, but not one to +0.
};

/// Each of the three rows has a vector register, of which one lane is not used.
template <>
struct Products<3>
{
  void add(const Block<3> &a, const double *x)
  {
    const auto four_from = [&](unsigned int k) {
      return Lanes{a[k], a[k + 1], a[k + 2], a[k + 3]};
    };
    const Lanes early{x[0], x[1], x[2], 0}, late{0, x[0], x[1], x[2]};
    first += four_from(0) * early;
    second += four_from(3) * early;
    third += four_from(5) * late;
  }

  Values<3> result() const
  {
    return {lanes::sum_of(first), lanes::sum_of(second), lanes::sum_of(third)};
  }

  Lanes first{}, second{}, third{};
};

/// Adds the entries from @p first to @p last times x, and gives the sum.
template <unsigned int B>
Values<B> add_entries(const BlockMatrix<B> &a, unsigned int first, unsigned int last,
                      const double *x, Products<B> sum = {})
{
  for (unsigned int k = first; k < last; ++k)
    sum.add(a.blocks[k], x + B * a.columns[k]);
  return sum.result();
}

template <unsigned int B>
Values<B> row_times(const BlockMatrix<B> &a, std::size_t i, const double *x)
{
  Products<B> sum;
  sum.add(a.diagonal[i], x + B * i);
  return add_entries(a, a.rows[i].lower, a.rows[i].end, x, sum);
}

template <unsigned int B>
Values<B> minus(const double *b, Values<B> y)
{
  for (unsigned int k = 0; k < B; ++k)
    y[k] = b[k] - y[k];
  return y;
}

template <unsigned int B>
DWE_KERNEL void multiply_rows(const BlockMatrix<B> &a, std::size_t first, std::size_t last,
                              const double *x, double *y)
{
  for (std::size_t i = first; i < last; ++i)
    store<B>(row_times(a, i, x), y + B * i);
}

template <unsigned int B>
DWE_KERNEL void residual_rows(const BlockMatrix<B> &a, std::size_t first, std::size_t last,
                              const double *b, const double *x, double *r)
{
  for (std::size_t i = first; i < last; ++i)
    store<B>(minus<B>(b + B * i, row_times(a, i, x)), r + B * i);
}

/// Stretched and sheared cells give the continuous functions positive couplings. The pivots D of
/// the factorization M can then fall to nothing, and a sweep magnifies the error. A sweep converges
/// if 2 M - A is positive definite, and for a symmetric A with the diagonal A_d
///   2 M - A = (D + 2 L) D^-1 (D + 2 U) / 2 + (3 D / 2 - A_d).
/// So it is enough that a pivot keeps two thirds of its diagonal. Without positive couplings no
/// help is needed, and along a channel it would spoil an exact factorization. So the @p pivot of a
/// row is raised by no more than their sum.
double safe_pivot(const BlockMatrix<1> &a, std::size_t row, double pivot)
{
  const double enough = 2. / 3 * a.diagonal[row][0];
  if (pivot >= enough)
    return pivot;
  for (unsigned int k = a.rows[row].lower; k < a.rows[row].end; ++k)
    pivot += std::max(0.0, a.blocks[k][0]);
  return std::min(pivot, enough);
}

template <unsigned int B>
DWE_KERNEL void factorize_rows(BlockMatrix<B> &a, std::size_t first, std::size_t last)
{
  for (std::size_t i = first; i < last; ++i)
  {
    Block<B> pivot = a.diagonal[i];
    for (unsigned int k = a.rows[i].lower; k < a.rows[i].upper; ++k)
    {
      const unsigned int j = a.columns[k];
      unsigned int transposed = a.rows[j].upper;
      while (a.columns[transposed] != i)
        ++transposed;
      Assert(transposed < a.rows[j].ghosts, ExcMessage("The pattern must be symmetric."));
      const Block<B> product =
          multiply<B>(a.blocks[k], multiply<B>(a.inverse_pivots[j], a.blocks[transposed]));
      for (unsigned int e = 0; e < B * B; ++e)
        pivot[e] -= product[e];
    }
    if constexpr (B == 1)
      pivot[0] = safe_pivot(a, i, pivot[0]);
    a.inverse_pivots[i] = inverse(pivot);
  }
}

template <unsigned int B>
DWE_KERNEL void sweep_forward(const BlockMatrix<B> &a, std::size_t first, std::size_t last,
                              double *x)
{
  for (std::size_t i = first; i < last; ++i)
  {
    const Values<B> sum = minus<B>(x + B * i, add_entries(a, a.rows[i].lower, a.rows[i].upper, x));
    store<B>(multiply<B>(a.inverse_pivots[i], sum.data()), x + B * i);
  }
}

template <unsigned int B>
DWE_KERNEL void sweep_backward(const BlockMatrix<B> &a, std::size_t first, std::size_t last,
                               double *x)
{
  for (std::size_t i = last; i-- > first;)
  {
    const Values<B> sum = add_entries(a, a.rows[i].upper, a.rows[i].ghosts, x);
    Values<B> result = load<B>(x + B * i);
    multiply_add<B>(-1, a.inverse_pivots[i], sum.data(), result);
    store<B>(result, x + B * i);
  }
}

template <typename Body>
void for_each_chunk(const Indices &chunks, const Body &body)
{
  parallel_for(chunks.size() - 1, 1,
               [&](std::size_t first, std::size_t last) { body(chunks[first], chunks[last]); });
}

/// Fewer rows than this take less time than handing them to another thread.
template <unsigned int B>
constexpr std::size_t grain = B == 1 ? 1500 : 400;
} // namespace

template <unsigned int B>
void BlockMatrix<B>::multiply(const double *x, double *y) const
{
  parallel_for(size(), grain<B>,
               [&](std::size_t first, std::size_t last)
               { multiply_rows(*this, first, last, x, y); });
}

template <unsigned int B>
void BlockMatrix<B>::residual(const double *b, const double *x, double *r) const
{
  parallel_for(size(), grain<B>,
               [&](std::size_t first, std::size_t last)
               { residual_rows(*this, first, last, b, x, r); });
}

template <unsigned int B>
void BlockMatrix<B>::factorize()
{
  inverse_pivots.resize(std::max(size(), inverse_pivots.size()));
  for_each_chunk(chunks,
                 [&](std::size_t first, std::size_t last) { factorize_rows(*this, first, last); });
  factorize_rows(*this, chunks.back(), size());
}

template <unsigned int B>
void BlockMatrix<B>::solve_factors(double *x) const
{
  for_each_chunk(chunks, [&](std::size_t first, std::size_t last)
                 { sweep_forward(*this, first, last, x); });
  sweep_forward(*this, chunks.back(), size(), x);
  sweep_backward(*this, chunks.back(), size(), x);
  for_each_chunk(chunks, [&](std::size_t first, std::size_t last)
                 { sweep_backward(*this, first, last, x); });
}

template struct BlockMatrix<1>;
template struct BlockMatrix<3>;
} // namespace dwe
