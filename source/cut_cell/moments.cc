#include <dwe/base/assert.h>
#include <dwe/cut_cell/moments.h>

namespace dwe
{
namespace
{
// Both iterations below converge quadratically, and the step that meets a tolerance is still taken.
// So the error that is left is the tolerance's square. The limit only ends a run on NaN.
constexpr double depth_tolerance = 1e-8, slope_tolerance = 1e-6;
constexpr int most_iterations = 60;

/// A step that has been halved this often is below the slope's tolerance a thousandfold.
constexpr int most_halvings = 30;

/// Armijo's share of the promised fall in energy. Without it, the slope can swing between two
/// mirror images.
constexpr double sufficient_decrease = 0.1;

/// The relative rounding errors of a sliver's mass matrix, and of its energy.
constexpr double mass_rounding = 1e-12, energy_rounding = 1e-10;

/// The mean depth where two corners have the depths p and q, and the third lies n below ground.
double depth_with_two_wet(double p, double q, double n)
{
  return (p * q * (p + q) + n * (p * p + p * q + q * q)) / (3 * (p + n) * (q + n));
}

/// The water in a square over which v falls by `much` along one axis and by `little` along the
/// other. With the depth x at the deepest corner, the mean depth is
///   x³ / (6 much little)                      if the shore cuts off that corner,
///   (x² - x little + little² / 3) / (2 much)  if it crosses two opposite sides,
///   mean v + y³ / (6 much little)             if it cuts off the driest corner,
/// where y = much + little - x.
struct SquareWedge
{
  explicit SquareWedge(const Corners &v)
      : plane(frame::Plane<double>::of(v)),
        much(2 * std::max(std::abs(plane.x), std::abs(plane.y))),
        little(2 * std::min(std::abs(plane.x), std::abs(plane.y)))
  {
  }

  double mean_depth(double x) const
  {
    if (x <= 0)
      return 0;
    if (x < little)
      return x * x * x / (6 * much * little);
    if (x <= much)
      return (x * (x - little) + little * little / 3) / (2 * much);
    const double y = much + little - x;
    return x - 0.5 * (much + little) + (y > 0 ? y * y * y / (6 * much * little) : 0);
  }

  /// Returns the depth at the deepest corner for a mean depth: the inverse of mean_depth().
  double deepest(double depth) const
  {
    const double half_range = 0.5 * (much + little);
    if (depth >= half_range)
      return depth + half_range;
    if (6 * much * depth <= little * little)
      return std::cbrt(6 * much * little * depth);
    if (depth <= mean_depth(much))
      return 0.5 * little + std::sqrt(2 * much * depth - little * little / 12);

    // The mean depth is convex, so Newton's method descends from above.
    double x = depth + half_range;
    for (int iteration = 0; iteration < most_iterations; ++iteration)
    {
      const double y = much + little - x, surplus = mean_depth(x) - depth;
      x -= surplus / (1 - y * y / (2 * much * little));
      if (surplus <= depth_tolerance * depth)
        break;
    }
    return x;
  }

  frame::Plane<double> plane;
  double much, little;
};

Corners square_with_mean_depth(const Corners &v, double depth)
{
  SquareWedge wedge(v);
  const double half_range = 0.5 * (wedge.much + wedge.little);

  // Rounding must not leave water in the corner of an empty square.
  constexpr double rounding = 1e-14;
  wedge.plane.mean = depth >= half_range ? depth
                     : depth > 0         ? wedge.deepest(depth) - half_range
                                         : -(1 + rounding) * half_range;
  return wedge.plane.values();
}

Corners sorted(const Corners &v)
{
  const double middle = std::max(std::min(v[0], v[1]), std::min(std::max(v[0], v[1]), v[2]));
  return {lowest(v), middle, highest(v)};
}
} // namespace

Block<3> wet_mass_matrix(const Corners &v, CellShape shape)
{
  if (lowest(v, shape) >= 0)
    return {1. / 6, 1. / 12, 1. / 12, 1. / 12, 1. / 6, 1. / 12, 1. / 12, 1. / 12, 1. / 6};
  Block<3> mass{};
  for (const SubTriangle &part : WetPart(v, shape))
  {
    const auto &[a, b, c] = part.corners;
    const Corners sum{a[0] + b[0] + c[0], a[1] + b[1] + c[1], a[2] + b[2] + c[2]};
    for (unsigned int i = 0; i < 3; ++i)
      for (unsigned int j = 0; j < 3; ++j)
        mass[3 * i + j] +=
            part.fraction * (1. / 12) * (a[i] * a[j] + b[i] * b[j] + c[i] * c[j] + sum[i] * sum[j]);
  }
  return mass;
}

double mean_depth(const Corners &v, CellShape shape)
{
  if (shape == CellShape::square)
    return lowest(v, shape) >= 0 ? total(v) / 3 : SquareWedge(v).mean_depth(highest(v, shape));
  const auto [low, middle, high] = sorted(v);
  if (low >= 0)
    return total(v) / 3;
  if (high <= 0)
    return 0;
  if (middle <= 0)
    return high * high * high / (3 * (high - middle) * (high - low));
  return depth_with_two_wet(high, middle, -low);
}

Corners with_mean_depth(const Corners &v, double depth, CellShape shape)
{
  Assert(!(depth < 0), ExcMessage("A cut cell cannot hold less than nothing."));
  if (shape == CellShape::square)
    return square_with_mean_depth(v, depth);
  const auto [low, middle, high] = sorted(v);
  const double upper = high - middle;
  const double lower = middle - low;
  const double range = high - low;
  if (3 * depth >= lower + range)
    return shifted(v, depth - total(v) / 3);
  if (3 * depth * range <= upper * upper)
    return shifted(shifted(v, -high), std::cbrt(3 * depth * upper * range));

  // The mean depth is convex in the middle corner's depth q, and the wet fraction is its slope.
  const double bound = std::min(lower, std::sqrt(1.5 * depth * lower));
  double q = middle > 0 && middle < bound ? middle : bound;
  for (int iteration = 0; iteration < most_iterations; ++iteration)
  {
    const double n = lower - q;
    const double wet_fraction = (q * (lower + n) + lower * upper) / (lower * range);
    const double surplus = depth_with_two_wet(q + upper, q, n) - depth;
    q = std::min(bound, q - surplus / wet_fraction);
    if (std::abs(surplus) <= depth_tolerance * depth)
      break;
  }
  return shifted(shifted(v, -middle), q);
}

Block<3> Moments::derivative(const Corners &v) const
{
  Block<3> mass = wet_mass_matrix(v, shape);
  add_slope_storage(g, mass);
  return mass;
}

Corners linear_inverse(const Corners &moments, double slope_storage)
{
  const double depth = total(moments);
  const double scale = 1 / (1 + slope_storage);
  return {depth + scale * (12 * moments[0] - 4 * depth),
          depth + scale * (12 * moments[1] - 4 * depth),
          depth + scale * (12 * moments[2] - 4 * depth)};
}

Corners Moments::inverse(const Corners &moments, const Corners &guess) const
{
  const Corners linear = linear_inverse(moments, g);
  if (lowest(linear, shape) >= 0 || !std::isfinite(total(linear)))
    return linear;

  // Newton's method on the slope, with the volume met exactly at each iterate. The moments are the
  // gradient of a convex energy, by which a step that overshoots is caught.
  const double depth = std::max(0.0, total(moments));
  const auto energy = [&](const Corners &v, const Corners &m)
  {
    return (0.5 * m[0] - moments[0]) * v[0] + (0.5 * m[1] - moments[1]) * v[1] +
           (0.5 * m[2] - moments[2]) * v[2];
  };

  Corners v = with_mean_depth(lowest(guess, shape) < 0 ? guess : linear, depth, shape);
  Block<3> mass = derivative(v);
  Corners m = multiply<3>(mass, v.data());
  for (int iteration = 0; iteration < most_iterations; ++iteration)
  {
    const Corners defect{moments[0] - m[0], moments[1] - m[1], moments[2] - m[2]};
    const double floor = mass_rounding * (mass[0] + mass[4] + mass[8]) + 1e-100;
    for (const unsigned int diagonal : {0, 4, 8})
      mass[diagonal] += floor;
    const Corners step = multiply<3>(dwe::inverse(mass), defect.data());
    const bool last = range(step) <= slope_tolerance * range(v);

    const Corners start = v;
    const double before = energy(v, m);
    const double promised = defect[0] * step[0] + defect[1] * step[1] + defect[2] * step[2];
    for (int halvings = 0; halvings < most_halvings; ++halvings)
    {
      const double length = 1.0 / (1 << halvings);
      v = with_mean_depth(
          {start[0] + length * step[0], start[1] + length * step[1], start[2] + length * step[2]},
          depth, shape);
      if (last)
        return v;
      mass = derivative(v);
      m = multiply<3>(mass, v.data());
      if (energy(v, m) <=
          before - sufficient_decrease * length * promised + energy_rounding * std::abs(before))
        break;
    }
  }
  return v;
}
} // namespace dwe
