#pragma once

namespace dwe
{
/// One value for each corner of a triangle, padded to fill a vector register.
using Lanes = double __attribute__((vector_size(32), aligned(8)));

/// A number with its derivatives with respect to the corner values of N triangles: forward
/// automatic differentiation.
template <unsigned int N>
struct Dual
{
  double value = 0;
  Lanes d[N]{};

  Dual() = default;
  Dual(double constant) : value(constant) {}

  /// A number that depends on one of the triangles.
  Dual(double value, unsigned int triangle, const Lanes &derivatives) : value(value)
  {
    d[triangle] = derivatives;
  }

  static Dual unknown(double value, unsigned int triangle, unsigned int corner)
  {
    static constexpr Lanes units[3] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}};
    return {value, triangle, units[corner]};
  }

  Dual &operator+=(const Dual &b) { return *this = *this + b; }
  Dual &operator-=(const Dual &b) { return *this = *this - b; }

  /// The change of the value along its tangent, if one triangle's corner values change by this.
  double change_along(unsigned int triangle, const double *change) const
  {
    return d[triangle][0] * change[0] + d[triangle][1] * change[1] + d[triangle][2] * change[2];
  }

  /// Returns f(a) by the chain rule, given the values of f and f' at a.
  friend Dual chain(double f, double df_da, const Dual &a)
  {
    Dual result(f);
    for (unsigned int i = 0; i < N; ++i)
      result.d[i] = df_da * a.d[i];
    return result;
  }

  /// Returns f(a, b) by the chain rule, given the values of f and its partial derivatives there.
  friend Dual chain(double f, double df_da, const Dual &a, double df_db, const Dual &b)
  {
    Dual result(f);
    for (unsigned int i = 0; i < N; ++i)
      result.d[i] = df_da * a.d[i] + df_db * b.d[i];
    return result;
  }

  friend Dual operator-(const Dual &a) { return chain(-a.value, -1, a); }
  friend Dual operator+(const Dual &a, const Dual &b)
  {
    return chain(a.value + b.value, 1, a, 1, b);
  }
  friend Dual operator-(const Dual &a, const Dual &b)
  {
    return chain(a.value - b.value, 1, a, -1, b);
  }
  friend Dual operator*(const Dual &a, const Dual &b)
  {
    return chain(a.value * b.value, b.value, a, a.value, b);
  }
  friend Dual operator/(const Dual &a, const Dual &b)
  {
    const double inverse = 1 / b.value;
    return chain(a.value * inverse, inverse, a, -a.value * inverse * inverse, b);
  }

  friend Dual operator+(const Dual &a, double b) { return chain(a.value + b, 1, a); }
  friend Dual operator-(const Dual &a, double b) { return chain(a.value - b, 1, a); }
  friend Dual operator-(double a, const Dual &b) { return chain(a - b.value, -1, b); }
  friend Dual operator*(double a, const Dual &b) { return chain(a * b.value, a, b); }
  friend Dual operator*(const Dual &a, double b) { return b * a; }
};

template <unsigned int N>
double value_of(const Dual<N> &x)
{
  return x.value;
}

// With these, a formula templated on its number type also takes plain numbers.
inline double value_of(double x)
{
  return x;
}
inline double chain(double f, double /*df_da*/, double /*a*/)
{
  return f;
}
inline double chain(double f, double /*df_da*/, double /*a*/, double /*df_db*/, double /*b*/)
{
  return f;
}
} // namespace dwe
