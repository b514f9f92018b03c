#pragma once

#include <dwe/cut_cell/interval.h>
#include <dwe/mesh/geometry/cell_shape.h>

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

  unsigned int low = 0, middle = 1, high = 2; ///< The corners, in the order of their values.
  bool is_flat;                               ///< Whether v is constant, and so has no contours.
  /// The lower triangle's share of the area. The contour ends this far from `low` toward `high`.
  Number lower_share;
};

/// The counterpart of MiddleContour in a square. The contours through the two middle corners part
/// the square into a triangle at the lowest corner, a parallelogram, and a triangle at the highest
/// corner.
template <typename Number>
struct MiddleContours
{
  explicit MiddleContours(const std::array<Number, 3> &v)
  {
    const auto plane = frame::Plane<Number>::of(v);
    const double x = value_of(plane.x), y = value_of(plane.y);
    const Point along_x{x < 0 ? -1.0 : 1.0, 0}, along_y{0, y < 0 ? -1.0 : 1.0};
    const bool is_x_steeper = std::abs(x) >= std::abs(y);
    steep = is_x_steeper ? along_x : along_y;
    gentle = is_x_steeper ? along_y : along_x;
    const Number much = steep.x * plane.x + steep.y * plane.y,
                 little = gentle.x * plane.x + gentle.y * plane.y;
    values = {plane.mean + (much + little), plane.mean + (much - little),
              plane.mean - (much - little), plane.mean - (much + little)};

    // Below this relative range, rounding would swamp the derivative of the share.
    constexpr double least_range = 1e-8;
    is_flat = !(value_of(much) > least_range * std::abs(value_of(plane.mean)));
    tips_share = is_flat ? Number(0) : little / much;
  }

  Point steep, gentle;          ///< The axes in (xi, eta), each in the direction in which v rises.
  std::array<Number, 4> values; ///< The values at the corners, from the highest down.
  bool is_flat;
  Number tips_share; ///< The share of the area that the two triangles cover together.
};

/// The mean over a cell of f(v) where the linear function v exceeds @p threshold, and 0 elsewhere.
///
/// This is QuadratureGenerator's rule with two Gauss points, for an integrand that is constant
/// along the contours. The integral is then one-dimensional. It is exact for quadratic f.
template <typename Number, typename Function>
Number mean_above(const std::array<Number, 3> &v, CellShape shape, double threshold,
                  const Function &f)
{
  const auto mean_of_flat = [&]
  {
    const Number mean = (1. / 3) * (v[0] + v[1] + v[2]);
    return value_of(mean) > threshold ? f(mean) : Number(0);
  };

  // In a triangle the contours' length grows as 2 s from its tip.
  const auto mean_of_part = [&](const Linear<Number> &along, bool is_triangle)
  {
    Interval<Number> wet;
    wet.keep(along, 1, threshold);
    Number sum = 0;
    wet.integrate([&](const auto &s, const auto &weight)
                  { sum += (is_triangle ? 2 * weight * s : weight) * f(along(s)); });
    return sum;
  };

  if (shape == CellShape::square)
  {
    const MiddleContours<Number> contours(v);
    if (contours.is_flat)
      return mean_of_flat();
    const auto &[high, upper, lower, low] = contours.values;
    const Number middle = mean_of_part({upper, lower}, false);
    return middle + contours.tips_share * (0.5 * (mean_of_part({high, upper}, true) +
                                                  mean_of_part({low, lower}, true)) -
                                           middle);
  }

  const MiddleContour<Number> contour(v);
  if (contour.is_flat)
    return mean_of_flat();
  const Number upper = mean_of_part({v[contour.high], v[contour.middle]}, true);
  return upper +
         contour.lower_share * (mean_of_part({v[contour.low], v[contour.middle]}, true) - upper);
}
} // namespace dwe
