#pragma once

#include <dwe/cut_cell/level_rule.h>

#include <deal.II/base/quadrature.h>

namespace dwe
{
/// Quadratures on both sides of the shore in one triangle or square, after deal.II's
/// NonMatching::QuadratureGenerator, which takes only hypercubes. Give it a level set with
/// generate(), then ask it for quadratures.
///
/// Each of the two triangles of the MiddleContour is mapped from the unit square: s runs from its
/// tip to that contour, and t along the contours, so that
///   integral of f = area of the triangle x integral of 2 s f(s, t) ds dt.
/// The shore is a line of constant s, and so only cuts the interval of s. With n Gauss points in
/// each direction, the rule is exact for polynomials of degree 2 n - 2. A square has a
/// parallelogram between its two triangles, with the same rule but for the factor 2 s.
///
/// With a Dual as the Number, points and weights carry their derivatives with respect to the level
/// set. The Jacobian of an integral then includes the motion of the shore.
template <int dim, typename Number = double>
class QuadratureGenerator
{
  static_assert(dim == 2, "The water lies on a surface.");

public:
  /// A linear function, by its values at a triangle's vertices, or at those of a square's frame.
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

  explicit QuadratureGenerator(const dealii::Quadrature<1> &quadrature_1d,
                               CellShape shape = CellShape::triangle)
      : quadrature_1d(quadrature_1d), shape(shape)
  {
  }

  /// Makes both quadratures. The cell is wet where the level set exceeds the threshold.
  void generate(const VertexValues &level_set, double threshold = 0)
  {
    wet.clear();
    dry.clear();
    if (shape == CellShape::square)
      return generate_in_square(level_set, threshold);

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

  /// The strips run downward. Places are given along the steep axis and along the gentle one, so
  /// the highest corner is (1, 1).
  void generate_in_square(const VertexValues &level_set, double threshold)
  {
    const MiddleContours<Number> contours(level_set);
    const Number &r = contours.tips_share;
    const bool is_flat_and_wet = value_of(contours.values[0] + contours.values[3]) / 2 > threshold;

    // The two ends of each of the four contours. The outer two are points.
    using Place = std::array<Number, 2>;
    const std::array<std::array<Place, 2>, 4> ends{{{{{1, 1}, {1, 1}}},
                                                    {{{1, -1}, {1 - 2 * r, 1}}},
                                                    {{{2 * r - 1, -1}, {-1, 1}}},
                                                    {{{-1, -1}, {-1, -1}}}}};
    const std::array<Number, 4> lengths{0, 1, 1, 0};

    for (unsigned int strip = 0; strip < 3; ++strip)
    {
      const auto add_strip = [&](const Interval<Number> &part, Quadrature &quadrature)
      {
        for (unsigned int a = 0; a < quadrature_1d.size() && !part.empty(); ++a)
          for (unsigned int b = 0; b < quadrature_1d.size(); ++b)
          {
            const Number s = Linear<Number>{part.from, part.to}(quadrature_1d.point(a)[0]);
            Place place;
            for (unsigned int axis = 0; axis < 2; ++axis)
            {
              const auto end = [&](unsigned int k) {
                return Linear<Number>{ends[strip][k][axis], ends[strip + 1][k][axis]}(s);
              };
              place[axis] = Linear<Number>{end(0), end(1)}(quadrature_1d.point(b)[0]);
            }
            VertexValues lambda;
            for (unsigned int i = 0; i < 3; ++i)
              lambda[i] = dot(frame::corners[i], contours.steep) / 4 * place[0] +
                          dot(frame::corners[i], contours.gentle) / 4 * place[1] + 1. / 3;
            const Number width =
                (strip == 1 ? 1 - r : r) * Linear<Number>{lengths[strip], lengths[strip + 1]}(s);
            quadrature.push_back({lambda, quadrature_1d.weight(a) * quadrature_1d.weight(b) *
                                              width * (part.to - part.from)});
          }
      };

      if (contours.is_flat)
      {
        add_strip({}, is_flat_and_wet ? wet : dry);
        continue;
      }
      const Linear<Number> downward{contours.values[strip], contours.values[strip + 1]};
      Interval<Number> wet_part, dry_part;
      wet_part.keep(downward, 1, threshold);
      if (!wet_part.empty())
        dry_part.keep(downward, -1, threshold);
      add_strip(wet_part, wet);
      add_strip(dry_part, dry);
    }
  }

  const dealii::Quadrature<1> quadrature_1d;
  const CellShape shape;
  Quadrature wet;
  Quadrature dry;
};
} // namespace dwe
