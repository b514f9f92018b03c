#pragma once

#include <dwe/cut_cell/interval.h>

#include <utility>

namespace dwe
{
/// The mean over a cell of f(v) where the linear function v exceeds @p threshold, and 0 elsewhere.
///
/// The integrand is constant along the contours of v, so the integral is one-dimensional: the
/// contour through the middle corner parts the cell into two triangles, in which the contours'
/// length is linear in v. The rule is exact for quadratic f, and continuous in v however the shore
/// crosses the cell, which Newton's method needs and a rule on sub-triangles is not.
template <typename Number, typename Function>
Number mean_above(const std::array<Number, 3> &v, double threshold, const Function &f)
{
  const Number *low = &v[0], *middle = &v[1], *high = &v[2];
  const auto order = [](const Number *&a, const Number *&b)
  {
    if (value_of(*a) > value_of(*b))
      std::swap(a, b);
  };
  order(low, middle);
  order(middle, high);
  order(low, middle);

  const auto mean_of_part = [&](const Number &tip)
  {
    const Linear<Number> along{tip, *middle};
    Interval<Number> wet;
    wet.keep(along, 1, threshold);
    Number sum = 0;
    wet.integrate([&](const auto &s, const auto &weight)
                  { sum += (2 * weight * s) * f(along(s)); });
    return sum;
  };

  const Number range = *high - *low;
  const Number lower_share =
      value_of(range) > 1e-8 * value_of(*high) ? (*middle - *low) / range : Number(0.5);
  const Number upper = mean_of_part(*high);
  return upper + lower_share * (mean_of_part(*low) - upper);
}
} // namespace dwe
