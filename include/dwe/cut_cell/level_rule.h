#pragma once

#include <dwe/cut_cell/interval.h>

#include <cmath>
#include <utility>

namespace dwe
{
/// The contour of a linear function v through a cell's middle corner. It parts the cell into two
/// triangles, with their tips at the lowest and the highest corner. In each, the other contours are
/// parallel to it, and their length is linear in v.
///
/// A rule that follows these contours is continuous in v however the shore crosses the cell.
/// Newton's method needs that, and a rule on the sub-triangles of the wet part lacks it.
template <typename Number>
struct MiddleContour
{
  explicit MiddleContour(const std::array<Number, 3> &v)
  {
    const auto order = [&](unsigned int &a, unsigned int &b)
    {
      if (value_of(v[a]) > value_of(v[b]))
        std::swap(a, b);
    };
    order(low, middle);
    order(middle, high);
    order(low, middle);

    // Below this relative range, rounding would swamp the derivative of the share.
    constexpr double least_range = 1e-8;
    const Number range = v[high] - v[low];
    is_flat = !(value_of(range) > least_range * std::abs(value_of(v[high])));
    lower_share = is_flat ? Number(0.5) : (v[middle] - v[low]) / range;
  }

  unsigned int low = 0, middle = 1, high = 2; ///< Corners.
  bool is_flat;                               ///< Then v has no contours.
  /// The lower triangle's share of the area. The contour ends this far from `low` toward `high`.
  Number lower_share;
};

/// The mean over a cell of f(v) where the linear function v exceeds @p threshold, and 0 elsewhere.
///
/// This is QuadratureGenerator's rule with two Gauss points, for an integrand that is constant
/// along the contours. The integral is then one-dimensional. It is exact for quadratic f.
template <typename Number, typename Function>
Number mean_above(const std::array<Number, 3> &v, double threshold, const Function &f)
{
  const MiddleContour<Number> contour(v);
  if (contour.is_flat)
  {
    const Number mean = (1. / 3) * (v[0] + v[1] + v[2]);
    return value_of(mean) > threshold ? f(mean) : Number(0);
  }

  const auto mean_of_part = [&](const Number &tip)
  {
    const Linear<Number> along{tip, v[contour.middle]};
    Interval<Number> wet;
    wet.keep(along, 1, threshold);
    Number sum = 0;
    wet.integrate([&](const auto &s, const auto &weight)
                  { sum += (2 * weight * s) * f(along(s)); });
    return sum;
  };
  const Number upper = mean_of_part(v[contour.high]);
  return upper + contour.lower_share * (mean_of_part(v[contour.low]) - upper);
}
} // namespace dwe
