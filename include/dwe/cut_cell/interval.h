#pragma once

#include <dwe/base/dual.h>

#include <array>

namespace dwe
{
/// A linear function on an edge, which runs from s = 0 to s = 1.
template <typename Number>
struct Linear
{
  Number first; ///< The value at s = 0.
  Number last;  ///< The value at s = 1.

  template <typename Position>
  Number operator()(const Position &s) const
  {
    return (1 - s) * first + s * last;
  }

  double value_at(double s) const { return (1 - s) * value_of(first) + s * value_of(last); }
};

/// A part of an edge. Its ends are Numbers, so that derivatives follow them as they move.
template <typename Number>
struct Interval
{
  Number from = 0;
  Number to = 1;
  bool whole = true;

  bool empty() const { return !(value_of(to) > value_of(from)); }

  /// Keeps the part where sign (f - threshold) is positive.
  void keep(const Linear<Number> &f, double sign = 1, double threshold = 0)
  {
    const double at_from = sign * (f.value_at(value_of(from)) - threshold);
    const double at_to = sign * (f.value_at(value_of(to)) - threshold);
    if (at_from <= 0 && at_to <= 0)
    {
      to = from;
      whole = false;
    }
    else if (at_from < 0 || at_to < 0)
    {
      (at_from < 0 ? from : to) = (f.first - threshold) / (f.first - f.last);
      whole = false;
    }
  }

  /// Calls add(s, weight) at the two Gauss points: with plain numbers if the edge is uncut.
  template <typename Add>
  void integrate(const Add &add) const
  {
    constexpr std::array<double, 2> gauss{0.21132486540518713, 0.78867513459481287};
    if (whole)
      for (const double s : gauss)
        add(s, 0.5);
    else if (!empty())
      for (const double s : gauss)
        add((1 - s) * from + s * to, 0.5 * (to - from));
  }
};
} // namespace dwe
