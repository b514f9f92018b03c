#pragma once

#include <dwe/physics/friction.h>

#include <algorithm>

namespace dwe
{
/// Which derivatives an evaluation of the fluxes gives. Their values are the same in all cases.
enum class Linearization
{
  exact,
  first_iterate, ///< For a Newton solve's first iterate: exact, but Picard's in ponds.
  later_iterate  ///< For its later iterates: with each Secant's correction.
};

/// Corrects the derivative of G^(gamma - 1) in one cell or face.
///
/// Newton's method cycles on a square root near zero, and crawls away from it. So after a large
/// change of the gradient the tangent of the flux gives way to the secant toward the flux that the
/// last linearization predicted. It returns to the tangent as the iteration converges.
class Secant
{
public:
  /// Returns the factor on that derivative: 1 is Newton's method, and 0 is Picard's.
  /// In a @p pond the first iterate's gradient is mostly the predictor's noise, which Newton's
  /// method would only reverse.
  double update(const Point &gradient, const Friction &friction, Linearization linearization,
                bool pond = false)
  {
    if (!friction.depends_on_slope())
      return 1;

    // After a change of under a tenth, the tangent of a root is within 3 % of the secant.
    constexpr double small_change = 0.1;
    const Point change = gradient - last;
    const double square = dot(gradient, gradient);
    double next = linearization == Linearization::first_iterate && pond ? 0 : 1;
    if (linearization == Linearization::later_iterate && has_last && square > 0 &&
        dot(change, change) > small_change * small_change * square)
    {
      // The ratio r of the predicted flux to the true one, along the new gradient. For a square
      // root the secant to the predicted flux has the factor 2 r / (1 + r).
      const ValueAndSlope before = friction.slope_factor_of(dot(last, last));
      const double predicted = before.value * square +
                               2 * factor * before.slope * dot(last, change) * dot(last, gradient);
      const double ratio =
          std::max(0.0, predicted / (friction.slope_factor_of(square).value * square));
      next = std::min(1.0, 2 * ratio / (1 + ratio));
    }
    last = gradient;
    has_last = true;
    factor = static_cast<float>(next);
    return next;
  }

  void forget() { has_last = false; }

  /// Returns what an evaluation may remember of this secant. A new solve starts afresh, even where
  /// no water crosses yet, for a run that resumes would have no memory there.
  Secant for_evaluation(Linearization linearization) const
  {
    return linearization == Linearization::later_iterate ? *this : Secant();
  }

private:
  Point last;
  float factor = 1;
  bool has_last = false;
};
} // namespace dwe
