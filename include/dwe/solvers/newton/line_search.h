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
/// the start, it halves the step. Returns the last merit.
///
/// Two halvings are usual: the residual has kinks that a full search would never get past, and
/// without any search the iteration cycles. A @p thorough search finds a root just beyond a kink.
template <typename Move>
double line_search(const Move &move, bool thorough = false)
{
  const double least_length = thorough ? 1. / 256 : 1. / 4;
  double length = 1;
  Merit merit = move(length);
  while (length > least_length && !(merit.after <= merit.before))
    merit.after = move(length /= 2).after;
  return merit.after;
}
} // namespace dwe
