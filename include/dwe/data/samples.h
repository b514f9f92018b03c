#pragma once

#include <dwe/data/field.h>

#include <optional>

namespace dwe::input
{
/// Functions of time at common times, and the few of those times that give their shape.
struct Samples
{
  /// A function's largest distance from the line between two breakpoints, and the smallest pulse
  /// that gets a breakpoint. Both are fractions of the function's range.
  static constexpr double chord_tolerance = 0.03;
  static constexpr double least_pulse = 1e-3;

  std::vector<double> times;
  std::vector<std::vector<double>> values; ///< The values of each function at those times.
  double range = 0;
  double noise = 0; ///< Departures below this are no shape, whatever the range.

  /// Douglas and Peucker's simplification: adds the breakpoints between samples @p first and @p
  /// last.
  void simplify(std::size_t first, std::size_t last, std::vector<Breakpoint> &breakpoints) const;

private:
  std::optional<std::size_t> outlier(std::size_t first, std::size_t last) const;
};
} // namespace dwe::input
