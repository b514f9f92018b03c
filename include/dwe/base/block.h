#pragma once

#include <array>

namespace dwe
{
/// A small dense matrix, by rows.
template <unsigned int B>
using Block = std::array<double, B * B>;

/// The entries of a vector that belong to one Block.
template <unsigned int B>
using Values = std::array<double, B>;

template <unsigned int B>
Values<B> load(const double *x)
{
  Values<B> y;
  for (unsigned int i = 0; i < B; ++i)
    y[i] = x[i];
  return y;
}

template <unsigned int B>
void store(const Values<B> &x, double *y)
{
  for (unsigned int i = 0; i < B; ++i)
    y[i] = x[i];
}

/// y += factor A x
template <unsigned int B>
void multiply_add(double factor, const Block<B> &a, const double *x, Values<B> &y)
{
  for (unsigned int i = 0; i < B; ++i)
  {
    double sum = a[B * i] * x[0];
    for (unsigned int j = 1; j < B; ++j)
      sum += a[B * i + j] * x[j];
    y[i] += factor * sum;
  }
}

template <unsigned int B>
Values<B> multiply(const Block<B> &a, const double *x)
{
  Values<B> y;
  y.fill(-0.0); // The compiler drops an addition to -0, but not one to +0.
  multiply_add<B>(1, a, x, y);
  return y;
}

template <unsigned int B>
Block<B> multiply(const Block<B> &a, const Block<B> &b)
{
  Block<B> c;
  for (unsigned int i = 0; i < B; ++i)
    for (unsigned int j = 0; j < B; ++j)
    {
      double sum = a[B * i] * b[j];
      for (unsigned int k = 1; k < B; ++k)
        sum += a[B * i + k] * b[B * k + j];
      c[B * i + j] = sum;
    }
  return c;
}

inline Block<1> inverse(const Block<1> &a)
{
  return {1 / a[0]};
}

inline Block<3> inverse(const Block<3> &a)
{
  Block<3> c{a[4] * a[8] - a[5] * a[7], a[2] * a[7] - a[1] * a[8], a[1] * a[5] - a[2] * a[4],
             a[5] * a[6] - a[3] * a[8], a[0] * a[8] - a[2] * a[6], a[2] * a[3] - a[0] * a[5],
             a[3] * a[7] - a[4] * a[6], a[1] * a[6] - a[0] * a[7], a[0] * a[4] - a[1] * a[3]};
  const double scale = 1 / (a[0] * c[0] + a[1] * c[3] + a[2] * c[6]);
  for (double &entry : c)
    entry *= scale;
  return c;
}
} // namespace dwe
