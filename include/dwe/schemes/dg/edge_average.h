#pragma once

#include <dwe/base/threads.h>
#include <dwe/cut_cell/interval.h>
#include <dwe/schemes/dg/form.h>

/// The averages {grad u} and <K>, by which the edge term of dg_terms.h joins two cells.
namespace dwe::dg
{
/// One side of an edge. Vectors have a part along the normal, and one along the edge. Outside a
/// boundary with a given depth, that depth is v, and all else is zero.
template <typename Number>
struct Side
{
  Linear<Number> v;
  Vector<Number> slope; ///< The gradient of the level, grad u.
  Point bed_slope;
  Number conveyance;           ///< The cell's mean of c(H).
  bool wet_throughout = false; ///< Whether the cell is wet throughout.
  double conductivity = 0;     ///< The cell's K.
};

/// An edge's mean of c(H) for one side's v.
template <typename Number>
Number edge_conveyance(const Form &form, const Linear<Number> &v)
{
  Interval<Number> wet;
  wet.keep(v, 1, form.threshold());
  Number sum = 0;
  wet.integrate([&](const auto &s, const auto &weight)
                { sum += weight * form.friction.conveyance(v(s)); });
  return sum;
}

/// The plain mean of two vectors.
template <typename Number, typename First, typename Second>
Vector<Number> mean_of(const First &first, const Second &second)
{
  return {0.5 * (first.x + second.x), 0.5 * (first.y + second.y)};
}

/// The weights of an average are divided by their sum, but by no less than this share of what the
/// sum is in smooth flow. An average is therefore never much steeper than its parts.
constexpr double least_share = 0.3;

/// {grad u} of the robust cut-cell scheme. Its weights come from the cells' conveyances C_0 and
/// C_1, and the edge's C_e on its deeper side:
///   w_i = C_i / max(C_0 + C_1, 0.3 C_e).
/// The cell terms then bound the edge's term, so a sliver's steep and arbitrary v drives no water.
/// A cell that is wet throughout has more than 0.3 C_e, so only between slivers is w_0 + w_1 < 1.
template <typename Number>
Vector<Number> weighted_slope(const Side<Number> &first, const Side<Number> &second,
                              const Number &of_edge)
{
  Number sum = first.conveyance + second.conveyance + no_conveyance;
  if (least_share * value_of(of_edge) > value_of(sum))
    sum = least_share * of_edge;
  const Number w0 = first.conveyance / sum, w1 = second.conveyance / sum;
  return {w0 * first.slope.x + w1 * second.slope.x, w0 * first.slope.y + w1 * second.slope.y};
}

/// The weighted slope between planar beds, where C_e comes from the sides' v.
template <typename Number>
Vector<Number> weighted_slope(const Form &form, const Side<Number> &first,
                              const Side<Number> &second)
{
  const auto of_side = [&](const Side<Number> &side)
  {
    return side.wet_throughout ? 0
                               : edge_conveyance(form, Linear<double>{value_of(side.v.first),
                                                                      value_of(side.v.last)});
  };
  const double of_first = of_side(first), of_second = of_side(second);

  // The derivatives are dear, and seldom needed.
  const bool counts = least_share * std::max(of_first, of_second) >
                      value_of(first.conveyance) + value_of(second.conveyance);
  return weighted_slope(first, second,
                        counts ? edge_conveyance(form, of_second > of_first ? second.v : first.v)
                               : Number(0));
}

/// The slope and the conductivity with which the friction law gives an edge's flux.
template <typename Number>
struct EdgeAverage
{
  Vector<Number> slope;
  Number conductivity;
};

/// Where two sides carry one discharge across an edge, this is the ratio mu of their slopes across
/// it. The @p easy side's K c(H) is that of the @p tight side over @p contrast, which is rho:
///   mu = rho (G_easy / G_tight)^(1 - gamma).
/// True flow has mu between rho^(1 / gamma), if it runs straight across, and rho, if it runs along
/// the edge. Other slopes are held to those bounds, so that mu is 1 where nothing jumps.
template <typename Number>
Number ratio_of_slopes(const Friction &friction, const Vector<Number> &easy,
                       const Vector<Number> &tight, const Number &contrast)
{
  const Number ratio = contrast * (friction.slope_factor(tight.x, tight.y, 1) /
                                   friction.slope_factor(easy.x, easy.y, 1));
  if (!(value_of(ratio) < value_of(contrast)))
    return contrast;
  const Number least = friction.slope_for(contrast);
  return value_of(ratio) > value_of(least) ? ratio : least;
}

/// The averages of `robust` at an edge where K or the bed jumps. @p bed_step is the second side's
/// bed less the first's, at each end.
///
/// The slope jumps there too, and the law does not turn a mean of the two slopes into the discharge
/// that both sides carry. So the edge takes the law of the tight side, whose K c(H) is less, and
/// estimates that side's slope from both: with the weights w and with mu from ratio_of_slopes(),
///   slope across = {grad u . n} / (w_tight + mu w_easy).
/// That is exact for any true flow, at any angle, and so keeps the second order.
///
/// Most edges have no jump, and their kernel is a tenth faster if this is not inlined into it.
template <typename Number>
[[gnu::noinline]] DWE_KERNEL EdgeAverage<Number>
average_at_jump(const Form &form, std::array<Side<Number>, 2> sides,
                const std::array<double, 2> &bed_step)
{
  // The edge's depth counts from the higher bed.
  for (unsigned int i = 0; i < 2; ++i)
  {
    const double sign = i == 0 ? 1 : -1;
    sides[i].v = {sides[i].v.first - std::max(0.0, sign * bed_step[0]),
                  sides[i].v.last - std::max(0.0, sign * bed_step[1])};
  }
  const auto upwind_depth = [](const Number &a, const Number &b)
  {
    const Number &higher = value_of(a) > value_of(b) ? a : b;
    return value_of(higher) > 0 ? higher : Number(0);
  };
  const Number depth = 0.5 * (upwind_depth(sides[0].v.first, sides[1].v.first) +
                              upwind_depth(sides[0].v.last, sides[1].v.last));

  // In terms of that depth the lower side has the conductivity K c(depth + step) / c(depth).
  std::array<Number, 2> resistances{1 / sides[0].conductivity, 1 / sides[1].conductivity};
  if (const double step = 0.5 * (bed_step[0] + bed_step[1]); step != 0)
  {
    const Number share = form.friction.plain_conveyance(depth) /
                         (form.friction.plain_conveyance(depth + std::abs(step)) + no_conveyance);
    const unsigned int lower = step > 0 ? 0 : 1;
    resistances[lower] = share * resistances[lower];
    sides[lower].conveyance = share * sides[lower].conveyance;
    sides[lower].wet_throughout = false;
  }
  const unsigned int tight = value_of(resistances[0]) >= value_of(resistances[1]) ? 0 : 1;
  const Side<Number> &easy = sides[1 - tight];
  EdgeAverage<Number> average{form.cut ? weighted_slope(form, sides[0], sides[1])
                                       : mean_of<Number>(sides[0].slope, sides[1].slope),
                              Number(1) / resistances[tight]};

  const Number mu = ratio_of_slopes(form.friction, easy.slope, sides[tight].slope,
                                    resistances[1 - tight] * average.conductivity);
  const Number easy_weight =
      form.cut ? easy.conveyance / (sides[0].conveyance + sides[1].conveyance + no_conveyance)
               : Number(0.5);
  const Number sum = 1 - easy_weight * (1 - mu);
  average.slope.x = average.slope.x / (value_of(sum) > least_share ? sum : Number(least_share));
  return average;
}

/// The averages at an edge between planar beds. At a boundary the second side has no slope.
template <typename Number>
EdgeAverage<Number> edge_average(const Form &form, const Side<Number> &first,
                                 const Side<Number> &second, bool is_interior,
                                 const std::array<double, 2> &bed_step)
{
  const bool jumps = is_interior && (first.conductivity != second.conductivity ||
                                     bed_step[0] != 0 || bed_step[1] != 0);
  if (jumps && !form.published)
    return average_at_jump<Number>(form, {first, second}, bed_step);
  const double conductivity =
      jumps ? harmonic_mean(first.conductivity, second.conductivity) : first.conductivity;
  if (form.cut && !form.published)
    return {weighted_slope(form, first, second), conductivity};
  return {is_interior ? mean_of<Number>(first.slope, second.slope) : first.slope, conductivity};
}
} // namespace dwe::dg
