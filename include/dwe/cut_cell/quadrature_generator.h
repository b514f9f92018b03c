#pragma once

#include <dwe/cut_cell/level_rule.h>

#include <deal.II/base/quadrature.h>

namespace dwe
{
/// Quadratures on both sides of the shore in one triangle, after deal.II's
/// NonMatching::QuadratureGenerator, which takes only hypercubes. Give it a level set with
/// generate(), then ask it for quadratures.
///
/// Each of the two triangles of the MiddleContour is mapped from the unit square: s runs from its
/// tip to that contour, and t along the contours, so that
///   integral of f = area of the triangle x integral of 2 s f(s, t) ds dt.
/// The shore is a line of constant s, and so only cuts the interval of s. With n Gauss points in
/// each direction, the rule is exact for polynomials of degree 2 n - 2.
///
/// With a Dual as the Number, points and weights carry their derivatives with respect to the level
/// set. The Jacobian of an integral then includes the motion of the shore.
template <int dim, typename Number = double>
class QuadratureGenerator
{
  static_assert(dim == 2, "Only triangles are cut.");

public:
  /// A linear function, by its values at the vertices.
  using VertexValues = std::array<Number, dim + 1>;

  struct QuadraturePoint
  {
    VertexValues lambda; ///< Barycentric coordinates.
    Number weight;       ///< The weights of a whole cell sum to one.

    /// The value here of a linear function.
    template <typename Value>
    Number interpolate(const std::array<Value, dim + 1> &values) const
    {
      return values[0] * lambda[0] + values[1] * lambda[1] + values[2] * lambda[2];
    }
  };
  using Quadrature = std::vector<QuadraturePoint>;

  explicit QuadratureGenerator(const dealii::Quadrature<1> &quadrature_1d)
      : quadrature_1d(quadrature_1d)
  {
  }

  /// The cell is wet where the level set exceeds the threshold.
  void generate(const VertexValues &level_set, double threshold = 0)
  {
    wet.clear();
    dry.clear();
    const MiddleContour<Number> contour(level_set);
    const Number &low = level_set[contour.low], &middle = level_set[contour.middle],
                 &high = level_set[contour.high];

    // Slivers keep their relative accuracy only if no small share is found as one minus a large
    // one. So this has its own quotient, and each interval starts at its deeper end.
    const Number upper_share = contour.is_flat ? Number(0.5) : (high - middle) / (high - low);
    const bool is_flat_and_wet = value_of(low + middle + high) / 3 > threshold;
    for (const bool upper : {false, true})
    {
      if (contour.is_flat)
      {
        add_points(contour, upper_share, upper, {}, is_flat_and_wet ? wet : dry);
        continue;
      }
      const Linear<Number> downward =
          upper ? Linear<Number>{high, middle} : Linear<Number>{middle, low};
      Interval<Number> wet_part, dry_part;
      wet_part.keep(downward, 1, threshold);
      if (!wet_part.empty())
        dry_part.keep(downward, -1, threshold);
      add_points(contour, upper_share, upper, wet_part, wet);
      add_points(contour, upper_share, upper, dry_part, dry);
    }
  }

  const Quadrature &get_wet_quadrature() const { return wet; }
  const Quadrature &get_dry_quadrature() const { return dry; }

private:
  /// Adds the points of the upper or the lower triangle, in a @p part of its way downward.
  void add_points(const MiddleContour<Number> &contour, const Number &upper_share, bool upper,
                  const Interval<Number> &part, Quadrature &quadrature) const
  {
    if (part.empty())
      return;
    const Number &share = upper ? upper_share : contour.lower_share;
    for (unsigned int a = 0; a < quadrature_1d.size(); ++a)
    {
      const double position = quadrature_1d.point(a)[0];
      const Number down = (1 - position) * part.from + position * part.to;
      const Number s = upper ? down : 1 - down;
      const Number strip = 2 * quadrature_1d.weight(a) * share * s * (part.to - part.from);
      for (unsigned int b = 0; b < quadrature_1d.size(); ++b)
      {
        const double t = quadrature_1d.point(b)[0];
        VertexValues lambda;
        lambda[contour.middle] = (1 - t) * s;
        lambda[contour.low] = t * s * upper_share;
        lambda[contour.high] = t * s * contour.lower_share;
        lambda[upper ? contour.high : contour.low] += upper ? 1 - down : down;
        quadrature.push_back({lambda, quadrature_1d.weight(b) * strip});
      }
    }
  }

  const dealii::Quadrature<1> quadrature_1d;
  Quadrature wet;
  Quadrature dry;
};
} // namespace dwe
