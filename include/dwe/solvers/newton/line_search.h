#pragma once

#include <initializer_list>

namespace dwe
{
/// A measure of the residuals that a move has changed, before and after it.
struct Merit
{
  double before;
  double after;

  /// Returns an unsolved node's part of the merit. A few cells at the front have huge residuals on
  /// the way to the solution, and must not hide the progress of all others. So it grows only
  /// linearly.
  static double of(double scaled_residual) { return scaled_residual <= 1 ? 0 : scaled_residual; }
};

/// Calls move(length), which returns the Merit, for a full Newton step. While that is worse than
/// the start, it halves the step, but at most twice: the residual has kinks that a line search
/// would never get past, and without any search the iteration cycles. Returns the last merit.
template <typename Move>
double line_search(const Move &move)
{
  Merit merit = move(1.0);
  for (const double length : {0.5, 0.25})
    if (!(merit.after <= merit.before))
      merit.after = move(length).after;
  return merit.after;
}
} // namespace dwe
