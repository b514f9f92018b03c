#include <dwe/adaptivity/transfer.h>
#include <dwe/cut_cell/moments.h>

namespace dwe
{
namespace
{
Corners difference(const Corners &a, const Corners &b)
{
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

Corners level_of(const Water &water)
{
  return {water.bed[0] + water.v[0], water.bed[1] + water.v[1], water.bed[2] + water.v[2]};
}

/// What a few divisions and merges can lose of a bed.
double rounding(const Corners &bed)
{
  return 1e-14 * (std::abs(bed[0]) + highest(bed) - lowest(bed));
}

Corners blend(const Corners &first, const Corners &second, double share_of_first)
{
  Corners result;
  for (unsigned int i = 0; i < 3; ++i)
    result[i] = second[i] + share_of_first * (first[i] - second[i]);
  return result;
}

double gap(const Corners &a, const Corners &b)
{
  const Corners between = difference(a, b);
  return std::max(highest(between), -lowest(between));
}

/// Whether the water is shallower than its surface falls across the cell.
bool is_sheet(const Water &water)
{
  const Corners level = level_of(water);
  return highest(water.v) <= highest(level) - lowest(level);
}

/// Lowers or raises both halves' beds alike, under the same level, until they hold @p depth.
void fit_beds(std::array<Water, 2> &halves, double depth)
{
  const auto mean_after = [&](double shift)
  {
    return 0.5 *
           (mean_depth(shifted(halves[0].v, shift)) + mean_depth(shifted(halves[1].v, shift)));
  };
  if (std::abs(mean_after(0) - depth) <= 1e-15 * depth)
    return;
  double low = -std::max(highest(halves[0].v), highest(halves[1].v));
  double high = depth - std::min(lowest(halves[0].v), lowest(halves[1].v));
  for (int halving = 0; halving < 40; ++halving)
  {
    const double middle = 0.5 * (low + high);
    (mean_after(middle) < depth ? low : high) = middle;
  }

  // The search has settled how the halves share the water; each then gets exactly its share.
  const double scale = depth / mean_after(high);
  for (Water &half : halves)
  {
    half.v = with_mean_depth(half.v, scale * mean_depth(shifted(half.v, high)));
    half.bed = shifted(half.bed, -high);
  }
}
} // namespace

WaterTransfer::WaterTransfer(const Problem &problem)
    : signed_depth(problem.settings.discretization.scheme == Settings::Discretization::Scheme::dg),
      rains(problem.settings.rain != nullptr), film(1e-3 * problem.scales.deepest)
{
}

double WaterTransfer::volume(const Corners &v) const
{
  return signed_depth ? total(v) / 3 : mean_depth(v);
}

/// A film lies on whatever bed it is given, and so does the sheet that rain sends down a slope.
bool WaterTransfer::follows_bed(const Water &water) const
{
  return !water.still && (volume(water.v) <= film || (rains && is_sheet(water)));
}

// Water that keeps its level goes through the level itself, bed + v. A lake's is the same number
// at every corner, so it comes through without rounding, and not even noise starts to flow.
std::array<Water, 2> WaterTransfer::divide(const Water &parent,
                                           const std::array<Corners, 2> &beds) const
{
  std::array<Water, 2> halves{parent, parent};
  double lift = 0; // Of the new beds, so that their mean is the old one's.
  for (unsigned int k = 0; k < 2; ++k)
  {
    halves[k].bed = restrict_to_child(parent.bed, k);
    halves[k].v = restrict_to_child(parent.v, k);
    halves[k].rise = restrict_to_child(parent.rise, k);
    lift += total(difference(halves[k].bed, beds[k])) / 6;
  }

  const auto on = [&](const Corners &first_bed, const Corners &second_bed)
  {
    std::array<Water, 2> moved = halves;
    for (unsigned int k = 0; k < 2; ++k)
    {
      moved[k].bed = k == 0 ? first_bed : second_bed;
      moved[k].v = difference(restrict_to_child(level_of(parent), k), moved[k].bed);
    }
    return moved;
  };

  const std::array<Water, 2> lifted = on(shifted(beds[0], lift), shifted(beds[1], lift));
  const bool covered = lowest(parent.v) > 0;
  if (!follows_bed(parent) && covered && lowest(lifted[0].v) > 0 && lowest(lifted[1].v) > 0)
    halves = lifted;
  else if (parent.still)
    halves = highest(parent.v) > 0 ? on(halves[0].bed, halves[1].bed) : halves;
  else if (follows_bed(parent) || signed_depth || (covered && is_sheet(parent)))
    for (unsigned int k = 0; k < 2; ++k)
      halves[k].bed = beds[k];
  else
    fit_beds(halves = on(beds[0], beds[1]), volume(parent.v));

  const double mean = 0.5 * (volume(halves[0].v) + volume(halves[1].v));
  for (Water &half : halves)
  {
    if (!signed_depth && mean > 0)
      half.carry *= volume(half.v) / mean;
    if (!signed_depth && highest(half.v) <= 0)
      half.v = {};
  }
  return halves;
}

std::optional<Water> WaterTransfer::merge(const std::array<Water, 2> &children,
                                          const Corners &bed) const
{
  const Water &first = children[0], &second = children[1];
  Water parent{project_to_parent(first.bed, second.bed),   project_to_parent(first.v, second.v),
               project_to_parent(first.rise, second.rise), 0.5 * (first.carry + second.carry),
               0.5 * (first.soaked + second.soaked),       first.still || second.still};
  const bool submerged = lowest(first.v) > 0 && lowest(second.v) > 0 && lowest(parent.v) > 0;
  const double depth = 0.5 * (volume(first.v) + volume(second.v));
  const double share = depth > 0 ? 0.5 * volume(first.v) / depth : 0.5;
  const bool on_new_bed = follows_bed(share > 0.5 ? first : second) && !parent.still;
  if (submerged && !on_new_bed)
  {
    parent.v = difference(project_to_parent(level_of(first), level_of(second)), parent.bed);
    return parent;
  }

  // A shore merges only where the bed is plane enough for the water not to notice.
  const double bend = gap(extend_to_parent(first.bed, 0), extend_to_parent(second.bed, 1));
  if (on_new_bed)
    parent.bed = bed;
  else if (bend > (parent.still ? 10 * rounding(parent.bed)
                                : 0.5 * std::max(highest(first.v), highest(second.v))))
    return std::nullopt;
  if (submerged || signed_depth)
    return parent;
  if (depth == 0)
  {
    parent.v = {}; // The projection of two dry cells need not be dry.
    return parent;
  }

  // At the shore each child's surface counts by its water.
  const auto surface = [&](unsigned int k)
  { return extend_to_parent(on_new_bed ? children[k].v : level_of(children[k]), k); };
  const Corners blended = share == 1 ? surface(0) : blend(surface(0), surface(1), share);
  parent.v = on_new_bed ? blended : difference(blended, parent.bed);
  if (!parent.still || std::abs(mean_depth(parent.v) - depth) > rounding(parent.bed))
    parent.v = with_mean_depth(parent.v, depth);
  return parent;
}
} // namespace dwe
