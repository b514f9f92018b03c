#pragma once

#include <vector>

namespace dwe::output
{
/// A quantity in time, for a chart. It thins itself to a bounded length, but keeps its ends and
/// the highest and lowest point of every short stretch.
struct Curve
{
  static constexpr std::size_t most_points = 1000;

  /// Adds a point; the times must ascend. One of many curves may be kept to fewer points, from ten
  /// up.
  void add(double time, double value, std::size_t most = most_points);

  std::vector<double> points; ///< The points' times and values, by turns.
};
} // namespace dwe::output
