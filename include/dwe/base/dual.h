#pragma once

#include <cmath>
#include <type_traits>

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

  // The functions below are templates, so that those which a program has defined for itself are
  // preferred.

  /// This is the type Result, if each operand is a Dual or a plain number, and one is a Dual.
  template <typename Result, typename... Operands>
  using For = std::enable_if_t<(std::is_same_v<Operands, Dual> || ...) &&
                                   ((std::is_same_v<Operands, Dual> ||
                                     std::is_arithmetic_v<Operands>)&&...),
                               Result>;

  /// Returns a^b. At a = 0 a derivative that would be infinite is taken as 0, which is its value on
  /// dry ground.
  template <typename A, typename B>
  friend For<Dual, A, B> pow(const A &base, const B &exponent)
  {
    const Dual a = base, b = exponent;
    const double power = std::pow(a.value, b.value);
    const double by_a = a.value != 0 ? b.value * power / a.value : b.value == 1 ? 1 : 0;
    return chain(power, by_a, a, a.value > 0 ? power * std::log(a.value) : 0, b);
  }

  /// Returns the root of a, with the derivative 0 at a = 0.
  template <typename A>
  friend For<Dual, A> sqrt(const A &a)
  {
    const double root = std::sqrt(a.value);
    return chain(root, root > 0 ? 0.5 / root : 0, a);
  }

  template <typename A>
  friend For<Dual, A> abs(const A &a)
  {
    return a.value < 0 ? -a : a;
  }

  // Comparisons see the values alone, so std::min() and std::max() work too.
  template <typename A, typename B>
  friend For<bool, A, B> operator<(const A &a, const B &b)
  {
    return Dual(a).value < Dual(b).value;
  }
  template <typename A, typename B>
  friend For<bool, A, B> operator>(const A &a, const B &b)
  {
    return Dual(a).value > Dual(b).value;
  }
  template <typename A, typename B>
  friend For<bool, A, B> operator<=(const A &a, const B &b)
  {
    return Dual(a).value <= Dual(b).value;
  }
  template <typename A, typename B>
  friend For<bool, A, B> operator>=(const A &a, const B &b)
  {
    return Dual(a).value >= Dual(b).value;
  }
  template <typename A, typename B>
  friend For<bool, A, B> operator==(const A &a, const B &b)
  {
    return Dual(a).value == Dual(b).value;
  }
  template <typename A, typename B>
  friend For<bool, A, B> operator!=(const A &a, const B &b)
  {
    return Dual(a).value != Dual(b).value;
  }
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
