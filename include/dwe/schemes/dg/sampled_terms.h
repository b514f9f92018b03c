#pragma once

#include <dwe/schemes/dg/dg_terms.h>
#include <dwe/subgrid/sample.h>

/// The edge terms of dg_terms.h on the fine terrain, where an integral is a sum over samples.
/// Both assemblies take them from here.
namespace dwe::dg
{
/// A sample of an edge's profile, with the water on both sides of it.
struct Crossing
{
  const Sample *sample;
  double s;                      ///< Its place on the edge, from 0 to 1.
  std::array<double, 2> heights; ///< Of each side's surface over the sample's foot.
  bool is_crest = false;
};

/// Those of an edge's samples that are wet on either side.
class Crossings
{
public:
  void add(const Crossing &crossing)
  {
    if (!(crossing.heights[0] <= 0 && crossing.heights[1] <= 0))
      list[count++] = crossing;
  }

  unsigned int size() const { return count; }
  const Crossing &operator[](unsigned int k) const { return list[k]; }

private:
  std::array<Crossing, most_profile_samples> list;
  unsigned int count = 0;
};

/// The sum over samples of the tangents f(s) dv(s) of a linear function v.
struct Tangent
{
  double at_first = 0, at_last = 0;

  void add(double s, double derivative)
  {
    at_first += (1 - s) * derivative;
    at_last += s * derivative;
  }

  /// A number with this @p value and that tangent.
  template <typename Number>
  Number of(double value, const Linear<Number> &v) const
  {
    return chain(value, at_first, v.first, at_last, v.last);
  }
};

/// As edge_flux(), with the factor K. At each sample
///   q = K c(H upwind) G^(gamma - 1) D,     D = -{grad u . n} + sigma / h [H],
/// where both depths count from the sample, which lies on the higher ground or on a crest. Equal
/// levels then give no jump, whatever lies below.
template <typename Number, typename SecantAt>
EdgeFlux<Number> sampled_edge_flux(const Form &form, const Crossings &crossings,
                                   const Side<Number> &first, const Side<Number> &second,
                                   double length, const SecantAt &secant_at)
{
  // Each side's depth and conveyance at the samples, and its edge's mean C_e.
  std::array<std::array<ValueAndSlope, 2>, most_profile_samples> depths, conveyances;
  std::array<double, 2> means{};
  std::array<Tangent, 2> tangents;
  double typical_jump = 0;
  for (unsigned int k = 0; k < crossings.size(); ++k)
  {
    const Crossing &at = crossings[k];
    const double weight = double{at.sample->weight} * at.sample->conductivity;
    for (unsigned int side = 0; side < 2; ++side)
    {
      const ValueAndSlope depth = depths[k][side] = at.sample->depth_over_foot(at.heights[side]);
      const ValueAndSlope c = form.friction.flowing_conveyance_of(depth.value);
      conveyances[k][side] = {weight * c.value, weight * c.slope * depth.slope};
      means[side] += conveyances[k][side].value;
      tangents[side].add(at.s, conveyances[k][side].slope);
    }
    typical_jump += (conveyances[k][0].value + conveyances[k][1].value) *
                    (depths[k][0].value - depths[k][1].value);
  }

  EdgeFlux<Number> flux;
  flux.active = means[0] + means[1] != 0;
  if (!flux.active)
    return flux;
  const Vector<Number> slope =
      weighted_slope(first, second,
                     means[0] >= means[1] ? tangents[0].of(means[0], first.v)
                                          : tangents[1].of(means[1], second.v));
  const double penalty = form.penalty / length, across = value_of(slope.x),
               along = value_of(slope.y);
  const double secant =
      secant_at(Point{across - penalty * typical_jump / (means[0] + means[1]), along});

  // The two moments of q, and their derivatives with respect to each v and to the slope.
  Tangent sum, by_across, by_along;
  std::array<std::array<Tangent, 2>, 2> by_level;
  for (unsigned int k = 0; k < crossings.size(); ++k)
  {
    const double s = crossings[k].s;
    const double drive = penalty * (depths[k][0].value - depths[k][1].value) - across;
    const unsigned int up = drive >= 0 ? 0 : 1;
    const ValueAndSlope c = conveyances[k][up];
    const ValueAndSlope f = form.friction.slope_factor_of(drive * drive + along * along);
    const double by_square = 2 * secant * c.value * f.slope * drive;
    const double by_drive = c.value * f.value + by_square * drive;
    sum.add(s, c.value * f.value * drive);
    by_across.add(s, -by_drive);
    by_along.add(s, by_square * along);
    for (unsigned int side = 0; side < 2; ++side)
    {
      const double derivative =
          (side == 0 ? penalty : -penalty) * by_drive * depths[k][side].slope +
          (side == up ? c.slope * f.value * drive : 0);
      by_level[0][side].add(s, (1 - s) * derivative);
      by_level[1][side].add(s, s * derivative);
    }
  }
  flux.moments = {chain(sum.at_first, by_across.at_first, slope.x, by_along.at_first, slope.y),
                  chain(sum.at_last, by_across.at_last, slope.x, by_along.at_last, slope.y)};
  for (unsigned int end = 0; end < 2; ++end)
    flux.moments[end] += by_level[end][0].of(0, first.v) + by_level[end][1].of(0, second.v);
  return flux;
}

/// As outflow_flux(). @p outflow(sample, depth) is the law at one sample,
/// and @p factor(sample, height) is that on it under a surface so high over its foot.
template <typename Number, typename Outflow, typename Factor>
EdgeFlux<Number> sampled_outflow_flux(const Form &form, const Crossings &crossings,
                                      const Linear<Number> &v, const Outflow &outflow,
                                      const Factor &factor)
{
  EdgeFlux<Number> flux;
  for (unsigned int k = 0; k < crossings.size(); ++k)
  {
    const Crossing &at = crossings[k];
    const ValueAndSlope depth = at.sample->depth_over_foot(at.heights[0]);
    const ValueAndSlope nu = form.friction.regularization.nu(depth.value);
    if (!(nu.value > 0))
      continue;
    flux.active = true;
    const ValueAndSlope out = outflow(*at.sample, nu.value);
    const Number q = double{at.sample->weight} *
                     chain(out.value, out.slope * nu.slope * depth.slope, v(at.s)) *
                     factor(*at.sample, chain(at.heights[0], 1, v(at.s)));
    flux.moments[0] += (1 - at.s) * q;
    flux.moments[1] += at.s * q;
  }
  return flux;
}
} // namespace dwe::dg
