#pragma once

#include <algorithm>

namespace dwe
{
/// Watches the distance of Newton's iterates from the solution, which is the sum of the scaled
/// residuals of the unsolved nodes. An iteration makes progress if it halves the best distance so
/// far.
class StallDetector
{
public:
  explicit StallDetector(double first_distance)
      : hopeless(most_growth * (first_distance + ordinary_distance)), best(hopeless)
  {
  }

  /// Whether the distance has grown beyond recovery, or is no number.
  bool has_diverged(double distance) const { return !(distance <= hopeless); }

  void record(double distance)
  {
    without_progress = distance < progress * best ? 0 : without_progress + 1;
    best = std::min(best, distance);
  }

  /// The iterations since the last one that made progress.
  unsigned int count() const { return without_progress; }

  /// Whether the last two iterations made no progress. A single such iteration is usual when the
  /// front enters a new cell.
  bool is_stalled() const { return without_progress >= 2; }

  /// Starts anew from this distance. After the equations have been changed, the distances so far
  /// say nothing.
  void restart(double distance)
  {
    best = distance;
    without_progress = 0;
  }

  /// Starts anew where the next distance is not known yet.
  void restart() { restart(hopeless); }

private:
  static constexpr double progress = 0.5;

  /// An iterate that wets new cells can be a thousand times as far off as a good predictor, and
  /// still lead to the solution. One more such factor is not recovered from.
  static constexpr double ordinary_distance = 1e3, most_growth = 1e3;

  const double hopeless;
  double best;
  unsigned int without_progress = 0;
};
} // namespace dwe
