#pragma once

#include <dwe/base/lanes.h>
#include <dwe/base/point.h>
#include <dwe/physics/regularization.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

namespace dwe
{
/// Returns x^(-1/3) to rounding, from a @p root that is within 4 % of it. Each round has order
/// four.
template <typename Number>
Number polished_inverse_cube_root(Number x, Number root)
{
  for (int round = 0; round < 2; ++round)
  {
    const Number e = 1 - (x * root) * (root * root);
    root += (root * e) * (1. / 3 + e * (2. / 9 + e * (14. / 81)));
  }
  return root;
}

/// Returns x^(-1/3) for a normal x > 0, without a division or a call. A third of the exponent gives
/// the first guess.
inline double inverse_cube_root(double x)
{
  std::uint64_t bits = 0;
  std::memcpy(&bits, &x, sizeof x);
  bits = std::uint64_t{0x553EF0FFU - static_cast<std::uint32_t>(bits >> 32) / 3} << 32;
  double root = 0;
  std::memcpy(&root, &bits, sizeof x);
  return polished_inverse_cube_root(x, root);
}

/// Returns x^(-1/3) for four positive numbers in the range of a float.
inline Lanes inverse_cube_roots(const Lanes &x)
{
  using Bits = std::uint32_t __attribute__((vector_size(16)));
  const Bits bits =
      0x54A2FA8CU - reinterpret_cast<Bits>(__builtin_convertvector(x, lanes::Floats)) / 3;
  return polished_inverse_cube_root(x, lanes::widened(reinterpret_cast<lanes::Floats>(bits)));
}

/// c(H) = H^alpha, with roots in place of pow() for the laws of Manning, Chezy and Darcy.
inline ValueAndSlope power_conveyance(double depth, double alpha)
{
  const double per_depth = alpha == 5. / 3 ? depth * inverse_cube_root(depth)
                           : alpha == 1.5  ? std::sqrt(depth)
                           : alpha == 1    ? 1
                                           : std::pow(depth, alpha - 1);
  return {per_depth * depth, alpha * per_depth};
}

/// Evaluates a FrictionLaw, for any number type. The discharge per unit width is
///   q = -K c(H) G^(gamma - 1) grad u,
/// with the conductivity K, the conveyance c of the depth H, and the size G of the level's
/// gradient. Schemes, boundaries and results all take these factors from here.
class Friction
{
public:
  /// Evaluates the law without regularization: G = |grad u|.
  explicit Friction(const FrictionLaw &law) : Friction(law, {}, false) {}

  /// The paper takes G = |grad u| + epsilon; otherwise G² = |grad u|² + epsilon², which is smooth.
  Friction(const FrictionLaw &law, const Regularization &regularization, bool published)
      : regularization(regularization), law(&law), alpha(law.alpha().value_or(0)),
        gamma(law.gamma()), published(published)
  {
  }

  bool depends_on_slope() const { return gamma != 1; }

  /// Returns the conveyance c(H) and its derivative. Both are 0 on dry ground.
  ValueAndSlope conveyance_of(double depth) const
  {
    if (!(depth > negligible))
      return {0, 0};
    return alpha > 0 ? power_conveyance(depth, alpha) : law->conveyance(depth);
  }

  /// Returns c(nu(H)), the conveyance of the flowing depth, and its derivative.
  ValueAndSlope flowing_conveyance_of(double depth) const
  {
    const ValueAndSlope nu = regularization.nu(depth);
    const ValueAndSlope c = conveyance_of(nu.value);
    return {c.value, c.slope * nu.slope};
  }

  struct ValuesAndSlopes
  {
    Lanes values, slopes;
  };

  /// Evaluates flowing_conveyance_of() for four depths.
  ValuesAndSlopes flowing_conveyances_of(const Lanes &depths) const
  {
    if (alpha != 5. / 3)
      return one_by_one(depths, [&](double depth) { return flowing_conveyance_of(depth); });

    // Manning's law takes them all at once. Only films need nu.
    ValuesAndSlopes nu{depths > regularization.delta_1 ? depths : Lanes{}, Lanes{} + 1};
    if (lanes::any((nu.values > 0) & (depths < regularization.delta_2)))
      nu = one_by_one(depths, [&](double depth) { return regularization.nu(depth); });
    // This floor keeps the depths of dry samples in the range that inverse_cube_roots() takes.
    constexpr double least_float = 1e-30;
    const Lanes per_depth =
        nu.values * inverse_cube_roots(lanes::greater(nu.values, Lanes{} + least_float));
    return {per_depth * nu.values, alpha * per_depth * nu.slopes};
  }

  /// G^(gamma - 1) and its derivative with respect to |grad u|², which is @p square.
  ValueAndSlope slope_factor_of(double square) const
  {
    if (!depends_on_slope())
      return {1, 0};
    const double epsilon = regularization.gradient_epsilon;
    if (published)
    {
      const double slope = std::sqrt(square);
      const double inverse = 1 / (slope + epsilon);
      const double f = gamma == 0.5 ? std::sqrt(inverse) : std::pow(inverse, 1 - gamma);
      return {f, slope > 0 ? 0.5 * (gamma - 1) * f * inverse / slope : 0};
    }
    const double inverse = 1 / (square + epsilon * epsilon);
    const double f =
        gamma == 0.5 ? std::sqrt(std::sqrt(inverse)) : std::pow(inverse, 0.5 * (1 - gamma));
    return {f, 0.5 * (gamma - 1) * f * inverse};
  }

  /// Evaluates slope_factor_of() for four squared gradients.
  ValuesAndSlopes slope_factors_of(const Lanes &squares) const
  {
    if (published || gamma != 0.5)
      return one_by_one(squares, [&](double square) { return slope_factor_of(square); });
    const double epsilon = regularization.gradient_epsilon;
    const Lanes inverse = 1 / (squares + epsilon * epsilon);
    const Lanes f = lanes::square_roots(lanes::square_roots(inverse));
    return {f, 0.5 * (gamma - 1) * f * inverse};
  }

  /// Returns the conveyance c(H) of the whole depth.
  template <typename Number>
  Number plain_conveyance(const Number &depth) const
  {
    const ValueAndSlope c = conveyance_of(value_of(depth));
    return chain(c.value, c.slope, depth);
  }

  /// Returns the flowing depth nu(H).
  template <typename Number>
  Number flowing_depth(const Number &depth) const
  {
    const ValueAndSlope nu = regularization.nu(value_of(depth));
    return chain(nu.value, nu.slope, depth);
  }

  /// Returns the conveyance c(nu(H)) of the flowing depth.
  template <typename Number>
  Number conveyance(const Number &depth) const
  {
    const ValueAndSlope c = flowing_conveyance_of(value_of(depth));
    return chain(c.value, c.slope, depth);
  }

  /// G^(gamma - 1) for the gradient (x, y). Its derivative is scaled by @p secant; see Secant.
  template <typename Number>
  Number slope_factor(const Number &x, const Number &y, double secant) const
  {
    const ValueAndSlope f = slope_factor_of(value_of(x) * value_of(x) + value_of(y) * value_of(y));
    const double scale = 2 * secant * f.slope;
    return chain(f.value, scale * value_of(x), x, scale * value_of(y), y);
  }

  /// The slope that drives @p ratio times the flow of a unit slope: ratio^(1 / gamma).
  template <typename Number>
  Number slope_for(const Number &ratio) const
  {
    const double per_ratio =
        gamma == 0.5 ? value_of(ratio) : std::pow(value_of(ratio), 1 / gamma - 1);
    return chain(per_ratio * value_of(ratio), per_ratio / gamma, ratio);
  }

  /// |q| on a surface that falls by @p slope, and its derivative with respect to the depth.
  ValueAndSlope uniform_flow(double conductivity, double depth, double slope) const
  {
    if (!(slope > negligible))
      return {0, 0};
    const double factor = conductivity * slope_factor_of(slope * slope).value * slope;
    const ValueAndSlope c = conveyance_of(depth);
    return {factor * c.value, factor * c.slope};
  }

  /// K of a cell, from the user's coefficients at its corners.
  double mean_conductivity(const std::array<double, 3> &coefficients) const
  {
    double mean = 0;
    for (const double coefficient : coefficients)
      mean += law->conductivity(coefficient) / 3;
    return mean;
  }

  const Regularization regularization;

private:
  template <typename Function>
  static ValuesAndSlopes one_by_one(const Lanes &x, const Function &f)
  {
    const ValueAndSlope a = f(x[0]), b = f(x[1]), c = f(x[2]), d = f(x[3]);
    return {Lanes{a.value, b.value, c.value, d.value}, Lanes{a.slope, b.slope, c.slope, d.slope}};
  }

  /// The powers of a depth or a slope below this would underflow.
  static constexpr double negligible = 1e-100;

  const FrictionLaw *law;
  double alpha; ///< The exponent of the depth, or 0 if the law is no power law.
  double gamma;
  bool published;
};

/// Returns the conductivity K between two places, as for resistances in series.
inline double harmonic_mean(double a, double b)
{
  return 2 * a * b / (a + b);
}
} // namespace dwe
