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
  double s;                      ///< The sample's place on the edge, from 0 to 1.
  std::array<double, 2> heights; ///< The height of each side's surface over the sample's foot.
  bool is_crest = false;
};

/// A list of the samples of an edge that are wet on either side.
class Crossings
{
public:
  void add(const Crossing &crossing)
  {
    // A dry one is overwritten, which is quicker than a branch that cannot be foreseen.
    list[count] = crossing;
    count += std::max(crossing.heights[0], crossing.heights[1]) <= 0 ? 0 : 1;
  }

  unsigned int size() const { return count; }
  const Crossing &operator[](unsigned int k) const { return list[k]; }

private:
  std::array<Crossing, most_profile_samples> list;
  unsigned int count = 0;
};

/// Four crossings, member by member, and the water on each side of them.
struct CrossingPack
{
  /// Fills the pack from the samples' members. @p weight includes K.
  void set(const Lanes &places, const Lanes (&heights)[2], const Lanes &rise, const Lanes &weight,
           const Friction &friction)
  {
    s = places;
    jump = Lanes{};
    for (unsigned int side = 0; side < 2; ++side)
    {
      const lanes::Wetting water(heights[side], rise);
      const auto [values, slopes] = friction.flowing_conveyances_of(water.depth);
      jump += side == 0 ? water.depth : -water.depth;
      wet[side] = water.wet;
      conveyance[side] = weight * values;
      conveyance_slope[side] = weight * slopes * water.wet;
    }
  }

  Lanes s;
  Lanes jump; ///< The jump of the depth, [H].
  Lanes wet[2];
  Lanes conveyance[2];       ///< The sample's part of the edge's mean of K c(H).
  Lanes conveyance_slope[2]; ///< Its derivative with respect to the level.
};

/// A list of the packs of an edge that have water.
class WetPacks
{
public:
  WetPacks() = default;

  /// Copies of the last crossing, without weight, fill up the last pack.
  WetPacks(const Crossings &crossings, const Friction &friction)
  {
    for (unsigned int first = 0; first < crossings.size(); first += 4)
    {
      Lanes s{}, heights[2]{}, rise{}, weight{};
      for (unsigned int lane = 0; lane < 4; ++lane)
      {
        const Crossing &at = crossings[std::min(first + lane, crossings.size() - 1)];
        s[lane] = at.s;
        heights[0][lane] = at.heights[0];
        heights[1][lane] = at.heights[1];
        rise[lane] = at.sample->rise;
        weight[lane] = first + lane < crossings.size()
                           ? double{at.sample->weight} * at.sample->conductivity
                           : 0;
      }
      add().set(s, heights, rise, weight, friction);
    }
  }

  CrossingPack &add() { return list[count++]; }
  const CrossingPack *begin() const { return list.data(); }
  const CrossingPack *end() const { return list.data() + count; }

private:
  std::array<CrossingPack, (most_profile_samples + 3) / 4> list;
  unsigned int count = 0;
};

/// The sums over samples of f(s) times each end's basis function. With a derivative for f, they are
/// the tangent f(s) dv(s) of a linear function v.
struct EndSums
{
  void add(const Lanes &s, const Lanes &f)
  {
    first += (1 - s) * f;
    last += s * f;
  }

  double at(unsigned int end) const { return lanes::sum_of(end == 0 ? first : last); }

  /// A number with this @p value and that tangent.
  template <typename Number>
  Number of(double value, const Linear<Number> &v) const
  {
    return chain(value, at(0), v.first, at(1), v.last);
  }

  Lanes first{}, last{};
};

/// The edge term of edge_flux() on the fine terrain. At each sample
///   q = K c(H upwind) G^(gamma - 1) D,     D = -{grad u . n} + sigma / h [H],
/// where both depths count from the sample, which lies on the higher ground or on a crest. Equal
/// levels then give no jump, whatever lies below.
template <typename Number, typename SecantAt>
EdgeFlux<Number> sampled_edge_flux(const Form &form, const WetPacks &packs,
                                   const Side<Number> &first, const Side<Number> &second,
                                   double penalty, const SecantAt &secant_at)
{
  // Each side's mean conveyance C_e.
  Lanes conveyances[2]{}, jumps{};
  for (const CrossingPack &at : packs)
  {
    conveyances[0] += at.conveyance[0];
    conveyances[1] += at.conveyance[1];
    jumps += (at.conveyance[0] + at.conveyance[1]) * at.jump;
  }
  const std::array<double, 2> means{lanes::sum_of(conveyances[0]), lanes::sum_of(conveyances[1])};

  EdgeFlux<Number> flux;
  flux.active = means[0] + means[1] != 0;
  if (!flux.active)
    return flux;
  const unsigned int deeper = means[0] >= means[1] ? 0 : 1;
  EndSums tangent;
  for (const CrossingPack &at : packs)
    tangent.add(at.s, at.conveyance_slope[deeper]);
  const Vector<Number> slope =
      weighted_slope(first, second, tangent.of(means[deeper], deeper == 0 ? first.v : second.v));
  const double across = value_of(slope.x), along = value_of(slope.y);
  const double secant =
      secant_at(Point{across - penalty * lanes::sum_of(jumps) / (means[0] + means[1]), along});

  // The two moments of q, and their derivatives with respect to each v and to the slope.
  EndSums sum, by_across, by_along;
  std::array<std::array<EndSums, 2>, 2> by_level;
  for (const CrossingPack &at : packs)
  {
    const Lanes drive = penalty * at.jump - across;
    const auto is_forward = drive >= 0;
    const Lanes c = is_forward ? at.conveyance[0] : at.conveyance[1];
    const auto [f, f_slope] = form.friction.slope_factors_of(drive * drive + along * along);
    const Lanes by_square = 2 * secant * c * f_slope * drive;
    const Lanes by_drive = c * f + by_square * drive;
    sum.add(at.s, c * f * drive);
    by_across.add(at.s, -by_drive);
    by_along.add(at.s, by_square * along);
    const Lanes upwind[2]{is_forward ? at.conveyance_slope[0] : Lanes{},
                          is_forward ? Lanes{} : at.conveyance_slope[1]};
    for (unsigned int side = 0; side < 2; ++side)
    {
      const Lanes derivative =
          (side == 0 ? penalty : -penalty) * by_drive * at.wet[side] + upwind[side] * f * drive;
      by_level[0][side].add(at.s, (1 - at.s) * derivative);
      by_level[1][side].add(at.s, at.s * derivative);
    }
  }
  for (unsigned int end = 0; end < 2; ++end)
    flux.moments[end] = chain(sum.at(end), by_across.at(end), slope.x, by_along.at(end), slope.y) +
                        by_level[end][0].of(0, first.v) + by_level[end][1].of(0, second.v);
  return flux;
}

/// Returns the flux through an outflow boundary on the fine terrain, like outflow_flux().
/// @p outflow(sample, depth) is the law at one sample, and @p factor(sample, height) is the factor
/// on that law under a surface so high over the sample's foot.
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
