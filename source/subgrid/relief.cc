#include <dwe/base/threads.h>
#include <dwe/cut_cell/moments.h>
#include <dwe/subgrid/relief.h>

namespace dwe
{
namespace
{
// Both iterations below converge quadratically, and the step that meets a tolerance is still taken.
// So the error that is left is the tolerance's square.
constexpr double depth_tolerance = 1e-7, slope_tolerance = 1e-3;
constexpr int most_iterations = 100;

/// A guess is near if it holds this share of the water, and each step is this much shorter than the
/// one before.
constexpr double near_share = 0.25, contraction = 0.6;

/// A step that has been halved this often is below the slope's tolerance.
constexpr int most_halvings = 12;

/// The relative rounding error of an energy.
constexpr double energy_rounding = 1e-10;

double dot(const Corners &a, const Corners &b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

using Packs = std::vector<Relief::Pack>;
using lanes::greater, lanes::greatest_of, lanes::sum_of, lanes::widened;

/// A pack under a surface.
struct Placed
{
  Placed(const Relief::Pack &pack, const Corners &v)
      : second(widened(pack.second)), third(widened(pack.third)), weight(widened(pack.weight)),
        rise(widened(pack.rise)), x(of(v) - widened(pack.foot))
  {
  }

  Lanes of(const Corners &v) const { return v[0] + second * (v[1] - v[0]) + third * (v[2] - v[0]); }

  Lanes second, third, weight, rise;
  Lanes x; ///< The surface's height over the foot.
};

/// A pack under a surface, with the depths and the wet shares of its samples.
struct Wetted : Placed, lanes::Wetting
{
  Wetted(const Relief::Pack &pack, const Corners &v) : Placed(pack, v), Wetting(x, rise) {}
};

/// Calls add(pack, wetted) for the packs that have water. They are listed first, without a branch,
/// since the processor cannot foresee which they are.
template <typename Add>
void for_each_wet(const Packs &packs, const Corners &v, const Add &add)
{
  constexpr std::size_t batch = 32; // A batch has room for more packs than a cell has.
  for (std::size_t first = 0; first < packs.size(); first += batch)
  {
    std::array<const Relief::Pack *, batch> wet;
    unsigned int count = 0;
    for (std::size_t p = first; p < std::min(first + batch, packs.size()); ++p)
    {
      wet[count] = &packs[p];
      count += lanes::any(~(Placed(packs[p], v).x <= 0)) ? 1 : 0;
    }
    for (unsigned int k = 0; k < count; ++k)
      add(*wet[k], Wetted(*wet[k], v));
  }
}

/// The sums of a number times each shape function.
struct TestedSum
{
  void add(const Wetted &at, const Lanes &number)
  {
    whole += number;
    second += number * at.second;
    third += number * at.third;
  }

  Corners result() const { return {sum_of(whole - second - third), sum_of(second), sum_of(third)}; }

  Lanes whole{}, second{}, third{};
};

DWE_KERNEL ValueAndSlope sum_water(const Packs &packs, const Corners &v)
{
  Lanes depth{}, wet{};
  for (const Relief::Pack &pack : packs)
  {
    const Wetted at(pack, v);
    depth += at.weight * at.depth;
    wet += at.weight * at.wet;
  }
  return {sum_of(depth), sum_of(wet)};
}

DWE_KERNEL Corners sum_wet_moments(const Packs &packs, const Corners &v)
{
  TestedSum sum;
  for (const Relief::Pack &pack : packs)
  {
    const Wetted at(pack, v);
    sum.add(at, at.weight * at.wet);
  }
  return sum.result();
}

/// The moments, and their derivative. That is symmetric, so six sums give it.
struct MomentSums
{
  void add(const Wetted &at)
  {
    const Lanes wet = at.weight * at.wet;
    sum.add(at, at.weight * at.depth);
    by_all.add(at, wet);
    seconds += wet * at.second * at.second;
    mixed += wet * at.second * at.third;
    thirds += wet * at.third * at.third;
  }

  /// Returns the moments and sets their derivative, with the slope storage g added.
  Corners result(const Corners &v, double g, Block<3> &derivative) const
  {
    const Corners all = by_all.result();
    const double d11 = sum_of(seconds), d12 = sum_of(mixed), d22 = sum_of(thirds);
    const double d01 = all[1] - d11 - d12, d02 = all[2] - d12 - d22;
    derivative = {all[0] - d01 - d02, d01, d02, d01, d11, d12, d02, d12, d22};
    add_slope_storage(g, derivative);
    Corners moments = sum.result();
    for (unsigned int i = 0; i < 3; ++i)
    {
      moments[i] += g / 36 * ((v[i] - v[(i + 1) % 3]) + (v[i] - v[(i + 2) % 3]));
      derivative[3 * i + i] += least_wet_share;
    }
    return moments;
  }

  TestedSum sum, by_all;
  Lanes seconds{}, mixed{}, thirds{};
};

struct DepthBounds
{
  void add(const Placed &at)
  {
    driest = greater(driest, at.rise - at.x);
    deepest = greater(deepest, at.x);
  }

  DepthRange result() const { return {-greatest_of(driest), greatest_of(deepest)}; }

  Lanes driest = Lanes{} - HUGE_VAL, deepest = driest;
};

struct HighestLevel
{
  HighestLevel(const Corners &v, const Corners &bed, double least_depth)
      : levels{bed[0] + v[0], bed[1] + v[1], bed[2] + v[2]}, threshold(least_depth + rounding)
  {
  }

  void add(const Placed &at) { level = greater(level, at.x > threshold ? at.of(levels) : level); }

  /// The tips of a pool without water do not count.
  double result(const Placed &tips)
  {
    if (lanes::any(level > -HUGE_VAL))
      add(tips);
    return greatest_of(level);
  }

  /// A surface that has been lowered to touch the ground is off by this much, in m.
  static constexpr double rounding = 1e-12;

  Corners levels;
  double threshold;
  Lanes level = Lanes{} - HUGE_VAL;
};

DWE_KERNEL Corners sum_moments(const Packs &packs, const Corners &v, double g, Block<3> &derivative)
{
  MomentSums sums;
  for (const Relief::Pack &pack : packs)
    sums.add({pack, v});
  return sums.result(v, g, derivative);
}

DWE_KERNEL Relief::Survey survey_packs(const Packs &packs, const Relief::Pack &tips,
                                       const Corners &v, const Corners &bed, double g,
                                       Block<3> &derivative)
{
  MomentSums sums;
  DepthBounds bounds;
  HighestLevel highest(v, bed, 0);
  for (const Relief::Pack &pack : packs)
  {
    const Wetted at(pack, v);
    sums.add(at);
    bounds.add(at);
    highest.add(at);
  }
  return {sums.result(v, g, derivative), bounds.result(), highest.result({tips, v})};
}

/// The convex function whose gradient the moments are.
DWE_KERNEL double energy(const Packs &packs, const Corners &v, double g)
{
  Lanes sum{};
  for (const Relief::Pack &pack : packs)
  {
    const Wetted at(pack, v);
    const Lanes ramp = at.rise * at.wet;
    sum += at.weight * at.wet * (0.5 * at.x * (at.x - ramp) + ramp * ramp / 6);
  }
  const Corners tilt = shifted(v, -total(v) / 3);
  return sum_of(sum) + g / 24 * dot(tilt, tilt);
}

DWE_KERNEL DepthRange find_depth_range(const Packs &packs, const Corners &v)
{
  DepthBounds bounds;
  for (const Relief::Pack &pack : packs)
    bounds.add({pack, v});
  return bounds.result();
}

/// The first of the samples that lie deepest.
DWE_KERNEL std::size_t find_deepest(const Packs &packs, const Corners &v)
{
  Lanes deepest = Lanes{} - HUGE_VAL, found{}, index{0, 1, 2, 3};
  for (const Relief::Pack &pack : packs)
  {
    const Placed at(pack, v);
    found = at.x > deepest ? index : found;
    deepest = greater(at.x, deepest);
    index += 4;
  }
  return static_cast<std::size_t>(-greatest_of(deepest == greatest_of(deepest) ? -found : -index));
}

DWE_KERNEL double find_highest_level(const Packs &packs, const Relief::Pack &tips, const Corners &v,
                                     const Corners &bed, double least_depth)
{
  HighestLevel highest(v, bed, least_depth);
  for (const Relief::Pack &pack : packs)
    highest.add({pack, v});
  return highest.result({tips, v});
}

DWE_KERNEL double sum_conveyance(const Packs &packs, const Corners &v, const Friction &friction,
                                 Corners &derivative)
{
  Lanes sum{};
  TestedSum slopes;
  for_each_wet(packs, v,
               [&](const Relief::Pack &pack, const Wetted &at)
               {
                 const auto [value, slope] = friction.flowing_conveyances_of(at.depth);
                 const Lanes weight = at.weight * widened(pack.conductivity);
                 sum += weight * value;
                 slopes.add(at, weight * slope * at.wet);
               });
  derivative = slopes.result();
  return sum_of(sum);
}

/// Returns the pack of the samples from the @p first on.
Relief::Pack pack_of(const std::vector<Sample> &samples, std::size_t first)
{
  Relief::Pack pack{};
  for (std::size_t k = 0; k < 4; ++k)
  {
    const Sample &given = samples[std::min(first + k, samples.size() - 1)];
    pack.second[k] = given.second;
    pack.third[k] = given.third;
    pack.weight[k] = first + k < samples.size() ? given.weight : 0;
    pack.foot[k] = given.foot;
    pack.rise[k] = given.rise;
    pack.conductivity[k] = given.conductivity;
  }
  return pack;
}

Sample sample_of(const Relief::Pack &pack, std::size_t k, double lift)
{
  return {pack.second[k], pack.third[k],       pack.weight[k], float(pack.foot[k] + lift),
          pack.rise[k],   pack.conductivity[k]};
}
} // namespace

Relief::Relief(const std::vector<Sample> &samples, const std::vector<Sample> &tips)
    : outermost(pack_of(tips.empty() ? samples : tips, 0))
{
  packs.reserve((samples.size() + 3) / 4);
  for (std::size_t first = 0; first < samples.size(); first += 4)
    packs.push_back(pack_of(samples, first));
  range_of_heights = find_depth_range(packs, {}).width();
}

Sample Relief::sample(std::size_t k) const
{
  return sample_of(packs[k / 4], k % 4, lift);
}

std::vector<Sample> Relief::tips() const
{
  std::vector<Sample> list(4);
  for (std::size_t k = 0; k < 4; ++k)
    list[k] = sample_of(outermost, k, 0);
  return list;
}

std::vector<Sample> Relief::samples() const
{
  std::vector<Sample> list;
  for (std::size_t k = 0; k < 4 * packs.size() && sample(k).weight > 0; ++k)
    list.push_back(sample(k));
  return list;
}

ValueAndSlope Relief::water(const Corners &v) const
{
  return sum_water(packs, lowered(v));
}

Corners Relief::wet_moments(const Corners &v) const
{
  return sum_wet_moments(packs, lowered(v));
}

Corners Relief::moments(const Corners &v, double g, Block<3> &derivative) const
{
  return sum_moments(packs, lowered(v), g, derivative);
}

Relief::Survey Relief::survey(const Corners &v, const Corners &bed, double g,
                              Block<3> &derivative) const
{
  return survey_packs(packs, outermost, lowered(v), shifted(bed, lift), g, derivative);
}

Corners Relief::with_mean_depth(const Corners &v, double depth) const
{
  if (!(depth > 0))
    return shifted(v, -depth_range(v).deepest);

  // The volume is convex in the level, so Newton's method descends to the root from above. Where it
  // starts from below, one step leads above. That step is no longer than one that floods all.
  double shift = 0;
  ValueAndSlope held = water(v);
  if (!(held.slope > 0))
  {
    const Sample first = deepest_sample(v);
    shift = std::sqrt(2 * first.rise * depth / first.weight) - (first.of(v) - first.foot);
    held = water(shifted(v, shift));
  }
  for (int iteration = 0; iteration < most_iterations; ++iteration)
  {
    const double surplus = held.value - depth;
    if (!(held.slope > 0))
      break; // The depth is lost in the rounding of v.
    shift -= surplus / held.slope;
    if (surplus < -depth / 2)
      shift = std::min(shift, depth - depth_range(v).shallowest);
    if (std::abs(surplus) <= depth_tolerance * depth)
      break;
    held = water(shifted(v, shift));
  }
  return shifted(v, shift);
}

/// From a near guess, plain Newton needs one pass over the samples an iteration. Where that does
/// not converge, it is Newton's method on the slope, with the volume met exactly at each iterate,
/// as in Moments.
Corners Relief::inverse(const Corners &wanted, double g, const Corners &guess) const
{
  const double depth = std::max(0.0, total(wanted));
  Corners v = guess;
  for (double last_length = HUGE_VAL; depth > 0;)
  {
    Block<3> mass;
    const Corners m = moments(v, g, mass);
    const Corners defect{wanted[0] - m[0], wanted[1] - m[1], wanted[2] - m[2]};
    const Corners step = multiply<3>(dwe::inverse(mass), defect.data());
    const double length = std::sqrt(dot(step, step));
    if (!(total(m) > near_share * depth && length < contraction * last_length))
      break;
    last_length = length;
    const bool last = range(step) <= slope_tolerance * (range(v) + depth) &&
                      std::abs(total(defect)) <= slope_tolerance * depth;
    v = {v[0] + step[0], v[1] + step[1], v[2] + step[2]};
    if (last)
      return with_mean_depth(v, depth);
  }

  v = with_mean_depth(guess, depth);
  for (int iteration = 0; iteration < most_iterations && std::isfinite(total(v)); ++iteration)
  {
    Block<3> mass;
    const Corners m = moments(v, g, mass);
    Corners defect{wanted[0] - m[0], wanted[1] - m[1], wanted[2] - m[2]};
    defect = shifted(defect, -total(defect) / 3);
    const Corners step = multiply<3>(dwe::inverse(mass), defect.data());
    const bool last = range(step) <= slope_tolerance * (range(v) + depth);

    const Corners start = v;
    const double before = last ? 0 : energy(packs, lowered(v), g) - dot(wanted, v);
    for (int halvings = 0; halvings < most_halvings; ++halvings)
    {
      const Corners by = scaled(step, 1.0 / (1 << halvings));
      v = with_mean_depth({start[0] + by[0], start[1] + by[1], start[2] + by[2]}, depth);
      if (last)
        return v;
      if (energy(packs, lowered(v), g) - dot(wanted, v) <=
          before + energy_rounding * std::abs(before))
        break;
    }
  }
  return v;
}

DepthRange Relief::depth_range(const Corners &v) const
{
  return find_depth_range(packs, lowered(v));
}

Sample Relief::deepest_sample(const Corners &v) const
{
  return sample(find_deepest(packs, lowered(v)));
}

double Relief::highest_level(const Corners &v, const Corners &bed, double least_depth) const
{
  return find_highest_level(packs, outermost, lowered(v), shifted(bed, lift), least_depth);
}

Dual<1> Relief::conveyance(const Corners &v, const Friction &friction) const
{
  Corners d;
  const double value = sum_conveyance(packs, lowered(v), friction, d);
  return {value, 0, Lanes{d[0], d[1], d[2], 0}};
}
} // namespace dwe
