#include <dwe/physics/structures/barrel.h>
#include <dwe/physics/structures/hydraulics.h>

#include <boost/math/tools/roots.hpp>

#include <algorithm>

namespace dwe::structures
{
using hydraulics::gravity;
using hydraulics::lesser;

const std::array<InletShape, 10> inlet_shapes{
    {{"square edge", false, true, 0.0098, 2.0, 0.0398, 0.67, 0.5, -0.5},
     {"groove end", false, true, 0.0018, 2.0, 0.0292, 0.74, 0.2, -0.5},
     {"groove end projecting", false, true, 0.0045, 2.0, 0.0317, 0.69, 0.2, -0.5},
     {"metal headwall", false, true, 0.0078, 2.0, 0.0379, 0.69, 0.5, -0.5},
     {"metal mitred", false, true, 0.0210, 1.33, 0.0463, 0.75, 0.7, 0.7},
     {"metal projecting", false, true, 0.0340, 1.5, 0.0553, 0.54, 0.9, -0.5},
     {"bevelled ring", false, true, 0.0018, 2.5, 0.0300, 0.74, 0.2, -0.5},
     {"wingwalls", true, true, 0.026, 1.0, 0.0347, 0.81, 0.4, -0.5},
     {"square wingwalls", true, true, 0.061, 0.75, 0.0400, 0.80, 0.5, -0.5},
     {"bevelled headwall", true, false, 0.495, 0.667, 0.0314, 0.82, 0.2, -0.5}}};

namespace
{
using Number = Barrel::Number;

/// HDS-5's x = Ku Q / (A sqrt(D)). The inlet is free up to the first value, and submerged from the
/// second.
constexpr double Ku = 1.811, free_until = 3.5, submerged_from = 4;

/// The term Ks S is a fit to mild slopes. Beyond this one, it would let the head fall as Q rises.
constexpr double steepest = 0.2;

/// Water in less than this share of the rise carries nothing that a double could add up.
constexpr double least_filling = 1e-7;

Number power(const Number &x, double p)
{
  const double y = p == 0.5 ? std::sqrt(x.value)
                   : p == 2 ? x.value * x.value
                            : std::pow(x.value, p);
  return chain(y, p * y / x.value, x);
}

/// The root of a rising @p function between 0 and @p high. It is found in plain numbers, and one
/// Newton step in dual numbers then gives its derivatives. The function's own parameters must leave
/// the last lane of those free.
template <typename Function>
Number root_of(const Function &function, double guess, double high)
{
  // The root is found to this many bits, and the last Newton step doubles them.
  constexpr int bits = 20;
  constexpr unsigned int lane = 2;
  const auto with_slope = [&](double x)
  {
    const Number f = function(Number::unknown(x, 0, lane));
    return std::pair(f.value, f.d[0][lane]);
  };
  const double low = 1e-3 * least_filling * high;
  std::uintmax_t most_iterations = 50;
  const double x = boost::math::tools::newton_raphson_iterate(
      with_slope, std::clamp(guess, low, high), low, high, bits, most_iterations);
  Number f = function(Number::unknown(x, 0, lane));
  const double slope = f.d[0][lane];
  f.d[0][lane] = 0;
  return hydraulics::greater<Number>(low, x - f * (1 / slope));
}
} // namespace

Barrel::Barrel(const Dimensions &dimensions, const InletShape &inlet)
    : size(dimensions), inlet(inlet)
{
  const double area = section(size.rise).area.value;
  full_radius = area / (size.span ? 2 * (*size.span + size.rise) : M_PI * size.rise);
  unit_discharge = area * std::sqrt(size.rise) / Ku;
  // The last free depth is near three quarters of the rise in both shapes.
  last_free_depth = root_of([&](const Number &depth)
                            { return critical(depth).discharge - free_until * unit_discharge; },
                            0.75 * size.rise, 0.9 * size.rise)
                        .value;
  last_free = critical(last_free_depth);
}

/// Returns the section under a free surface. A circle's wet arc has the angle 2 a, where cos a = 1
/// - 2 depth / D.
Barrel::Section Barrel::section(const Number &depth) const
{
  if (size.span)
    return {*size.span * depth, *size.span, 2 * depth + *size.span};
  const double D = size.rise, y = depth.value;
  if (y >= D)
    return {M_PI / 4 * D * D, 0, M_PI * D};
  const double top = 2 * std::sqrt(y * (D - y)), a = 2 * std::asin(std::sqrt(y / D));
  // Below this angle the difference in the area would cancel, and its series is exact.
  constexpr double small_angle = 1e-2;
  const double area = a < small_angle ? D * D * a * a * a / 6 * (1 - a * a / 5)
                                      : (D * D * a - top * (D - 2 * y)) / 4;
  return {chain(area, top, depth), chain(top, 2 * (D - 2 * y) / top, depth),
          chain(D * a, 2 * D / top, depth)};
}

/// At the critical depth Q² T = g a³, and the head is the depth plus a / (2 T).
Barrel::Critical Barrel::critical(const Number &depth) const
{
  const Section wet = section(depth);
  const Number mean_depth = wet.area / wet.top_width;
  return {wet.area * power(gravity * mean_depth, 0.5), depth + 0.5 * mean_depth};
}

/// Form 1: HW = Hc + D (K x^M + Ks S min(1, x)), whose last factor brings it to 0 with the flow.
/// Form 2: HW = D K x^M.
Number Barrel::unsubmerged_head(const Critical &flow, double slope) const
{
  const Number x = flow.discharge * (1 / unit_discharge);
  const Number loss = size.rise * inlet.K * power(x, inlet.M);
  if (!inlet.adds_critical_head)
    return loss;
  return flow.head + loss + size.rise * inlet.slope_factor * slope * lesser<Number>(1, x);
}

Number Barrel::inlet_control(const Number &head, double slope) const
{
  // Submerged: HW = D (c x² + Y + Ks S)
  const double D = size.rise, base = D * (inlet.Y + inlet.slope_factor * slope);
  const double first_submerged = base + D * inlet.c * submerged_from * submerged_from;
  if (head.value >= first_submerged)
    return unit_discharge * power((head - base) * (1 / (D * inlet.c)), 0.5);

  const double last = unsubmerged_head(last_free, slope).value;
  if (head.value >= last)
    return unit_discharge *
           ((submerged_from - free_until) / (first_submerged - last) * (head - last) + free_until);

  const auto excess = [&](const Number &depth)
  { return unsubmerged_head(critical(depth), slope) - head; };
  return critical(root_of(excess, head.value / last * last_free_depth, last_free_depth)).discharge;
}

/// Both heads count from the outlet's invert, and the barrel is full to the depth y:
///   head = max(tail, (min(dc, y) + y) / 2) + k Q² / (2 g A²),   k = 1 + ke + 2 g n² L / R^(4/3).
Number Barrel::outlet_control(const Number &head, const Number &tail, const Number &filling) const
{
  const Section wet = section(filling);
  const Number radius = filling.value < size.rise
                            ? lesser<Number>(full_radius, wet.area / wet.perimeter)
                            : Number(full_radius);
  const Number losses =
      2 * gravity * size.roughness * size.roughness * size.length * power(radius, -4. / 3) +
      (1 + inlet.entrance_loss);
  const Number effective_area = wet.area / power(losses, 0.5);
  const auto against = [&](const Number &level)
  { return effective_area * hydraulics::speed_of(head - level); };
  if (tail.value >= filling.value)
    return against(tail);

  // A pipe's critical discharge is infinite at its crown.
  const double deepest = std::min(filling.value, size.span ? HUGE_VAL : (1 - 1e-6) * size.rise);
  const auto excess = [&](const Number &depth)
  { return critical(depth).discharge - against(0.5 * (depth + filling)); };
  if (excess(deepest).value <= 0)
    return against(filling);
  const Number depth = root_of(excess, 0.7 * deepest, deepest);
  return against(hydraulics::greater(tail, 0.5 * (depth + filling)));
}

Number Barrel::discharge(const Number &upper, const Number &lower, double upper_invert,
                         double lower_invert) const
{
  const Number filling = lesser<Number>(size.rise, upper - std::max(upper_invert, lower_invert));
  if (!(filling.value > least_filling * size.rise))
    return 0;
  const double slope = std::clamp((upper_invert - lower_invert) / size.length, -steepest, steepest);
  return lesser(outlet_control(upper - lower_invert, lower - lower_invert, filling),
                inlet_control(upper - upper_invert, slope));
}
} // namespace dwe::structures
