#pragma once

#include <dwe/base/dual.h>
#include <dwe/base/point.h>
#include <dwe/physics/regularization.h>

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace dwe
{
/// x^(-1/3) to rounding, for normal x > 0, without a division or a call.
inline double inverse_cube_root(double x)
{
  // A third of the exponent gives a start within 4 %, and each round has order four.
  std::uint64_t bits = 0;
  std::memcpy(&bits, &x, sizeof x);
  bits = std::uint64_t{0x553EF0FFU - static_cast<std::uint32_t>(bits >> 32) / 3} << 32;
  double root = 0;
  std::memcpy(&root, &bits, sizeof x);
  for (int round = 0; round < 2; ++round)
  {
    const double e = 1 - (x * root) * (root * root);
    root += (root * e) * (1. / 3 + e * (2. / 9 + e * (14. / 81)));
  }
  return root;
}

/// The two factors of a regularized friction law, q = -K conveyance(H) resistance(grad u) grad u,
/// for any number type, and with roots in place of pow() for the common laws.
class Mobility
{
public:
  /// The paper takes G = |grad u| + epsilon; otherwise G² = |grad u|² + epsilon², which is smooth.
  Mobility(const FrictionLaw &law, const Regularization &regularization, bool published)
      : regularization(regularization), law(&law), alpha(law.alpha().value_or(0)),
        gamma(law.gamma()), published(published)
  {
  }

  bool depends_on_slope() const { return gamma != 1; }

  /// c(H)
  template <typename Number>
  Number plain_conveyance(const Number &depth) const
  {
    const Sloped c = conveyance_of(value_of(depth));
    return chain(c.value, c.slope, depth);
  }

  /// c(nu(H))
  template <typename Number>
  Number conveyance(const Number &depth) const
  {
    const Sloped nu = regularization.nu(value_of(depth));
    const Sloped c = conveyance_of(nu.value);
    return chain(c.value, c.slope * nu.slope, depth);
  }

  /// G^(gamma - 1) for the gradient (x, y). Its derivative is scaled by @p secant; see Secant.
  template <typename Number>
  Number slope_factor(const Number &x, const Number &y, double secant) const
  {
    const Sloped f = slope_factor_of(value_of(x) * value_of(x) + value_of(y) * value_of(y));
    const double scale = 2 * secant * f.slope;
    return chain(f.value, scale * value_of(x), x, scale * value_of(y), y);
  }

  /// G^(gamma - 1) and its derivative with respect to |grad u|².
  Sloped slope_factor_of(double square) const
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

  const Regularization regularization;

private:
  Sloped conveyance_of(double depth) const
  {
    if (!(depth > 1e-100))
      return {0, 0};
    if (alpha == 1)
      return {depth, 1};
    if (alpha != 5. / 3 && alpha != 1.5)
      return law->conveyance(depth);
    const double power = alpha == 1.5 ? std::sqrt(depth) : depth * inverse_cube_root(depth);
    return {power * depth, alpha * power};
  }

  const FrictionLaw *law;
  double alpha; ///< 0 if the law is no power law.
  double gamma;
  bool published;
};

/// Newton's method cycles on a square root near zero, and crawls away from it. So after a large
/// change of the gradient the tangent of the flux gives way to the secant toward the flux that the
/// last linearization predicted. It returns to the tangent as the iteration converges.
class Secant
{
public:
  /// The factor on the derivative of G^(gamma - 1): 1 is Newton's method, and 0 is Picard's.
  /// In a @p pond the first iterate's gradient is mostly the predictor's noise, which Newton's
  /// method would only reverse.
  double update(const Point &gradient, const Mobility &mobility, bool first_iterate,
                bool pond = false)
  {
    if (!mobility.depends_on_slope())
      return 1;
    const Point change = gradient - last;
    const double square = dot(gradient, gradient);
    double next = first_iterate && pond ? 0 : 1;
    if (!first_iterate && known && square > 0 && dot(change, change) > 0.01 * square)
    {
      const Sloped before = mobility.slope_factor_of(dot(last, last));
      const double predicted = before.value * square +
                               2 * factor * before.slope * dot(last, change) * dot(last, gradient);
      const double ratio =
          std::max(0.0, predicted / (mobility.slope_factor_of(square).value * square));
      next = std::min(1.0, 2 * ratio / (1 + ratio));
    }
    last = gradient;
    known = true;
    factor = static_cast<float>(next);
    return next;
  }

  void forget() { known = false; }

private:
  Point last;
  float factor = 1;
  bool known = false;
};
} // namespace dwe
