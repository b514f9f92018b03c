#include <dwe/adaptivity/transfer.h>
#include <dwe/cut_cell/moments.h>

namespace dwe
{
namespace
{
/// The v that has the same level over another bed.
Corners over(const Corners &new_bed, const Corners &bed, const Corners &v)
{
  return {v[0] + (bed[0] - new_bed[0]), v[1] + (bed[1] - new_bed[1]), v[2] + (bed[2] - new_bed[2])};
}

Corners blend(const Corners &first, const Corners &second, double share_of_first)
{
  Corners result;
  for (unsigned int i = 0; i < 3; ++i)
    result[i] = second[i] + share_of_first * (first[i] - second[i]);
  return result;
}

bool same_plane(const Corners &a, const Corners &b)
{
  const Corners gap = over(a, b, {});
  return std::max(highest(gap), -lowest(gap)) <= 1e-13 * (std::abs(a[0]) + highest(a) - lowest(a));
}

/// Raises or lowers both halves alike until their mean depth is @p depth.
void level_to(std::array<Water, 2> &halves, double depth)
{
  const auto mean_after = [&](double shift) { return 0.5 * (mean_depth(shifted(halves[0].v, shift)) + mean_depth(shifted(halves[1].v, shift))); };
  if (std::abs(mean_after(0) - depth) <= 1e-15 * depth)
    return;
  double low = -std::max(highest(halves[0].v), highest(halves[1].v));
  double high = depth - std::min(lowest(halves[0].v), lowest(halves[1].v));
  for (int halving = 0; halving < 24; ++halving)
  {
    const double middle = 0.5 * (low + high);
    (mean_after(middle) < depth ? low : high) = middle;
  }

  // The search has settled how the halves share the water; each then gets exactly its share.
  const double scale = depth / mean_after(high);
  for (Water &half : halves)
    half.v = with_mean_depth(half.v, scale * mean_depth(shifted(half.v, high)));
}
} // namespace

double WaterTransfer::volume(const Corners &v) const
{
  return signed_depth ? total(v) / 3 : mean_depth(v);
}

/// A sheet that runs down a slope follows the bed. Deeper water keeps its level.
bool WaterTransfer::keeps_its_depth(const Water &water) const
{
  const Corners level = over({}, water.bed, water.v);
  return signed_depth || highest(water.v) <= highest(level) - lowest(level);
}

std::array<Water, 2> WaterTransfer::divide(const Water &parent, const std::array<Corners, 2> &beds) const
{
  std::array<Water, 2> halves{parent, parent};
  double lift = 0; // Of the new beds, so that their mean is the old one's.
  for (unsigned int k = 0; k < 2; ++k)
  {
    halves[k].bed = restrict_to_child(parent.bed, k);
    halves[k].v = restrict_to_child(parent.v, k);
    halves[k].rise = restrict_to_child(parent.rise, k);
    lift += total(over(beds[k], halves[k].bed, {})) / 6;
  }

  const auto move_to = [&](double shift)
  {
    std::array<Water, 2> moved = halves;
    for (unsigned int k = 0; k < 2; ++k)
    {
      moved[k].bed = shifted(beds[k], shift);
      moved[k].v = over(moved[k].bed, halves[k].bed, halves[k].v);
    }
    return moved;
  };

  const double depth = volume(parent.v);
  const bool flows_as_sheet = keeps_its_depth(parent) && !parent.still;
  const std::array<Water, 2> lifted = move_to(lift);
  if (!flows_as_sheet && lowest(parent.v) > 0 && lowest(lifted[0].v) > 0 && lowest(lifted[1].v) > 0)
    halves = lifted;
  else if (flows_as_sheet)
    for (unsigned int k = 0; k < 2; ++k)
      halves[k].bed = beds[k];
  else if (!parent.still)
  {
    halves = move_to(0);
    level_to(halves, depth);
  }

  for (Water &half : halves)
  {
    if (!signed_depth && depth > 0)
      half.carry *= volume(half.v) / depth;
    if (!signed_depth && highest(half.v) <= 0)
      half.v = {};
  }
  return halves;
}

std::optional<Water> WaterTransfer::merge(const std::array<Water, 2> &children, const Corners &bed) const
{
  const auto &[first, second] = children;
  Water parent{project_to_parent(first.bed, second.bed), project_to_parent(first.v, second.v), project_to_parent(first.rise, second.rise), 0.5 * (first.carry + second.carry), 0.5 * (first.soaked + second.soaked), first.still || second.still};
  const bool submerged = lowest(first.v) > 0 && lowest(second.v) > 0 && lowest(parent.v) > 0;
  const double depth = 0.5 * (volume(first.v) + volume(second.v));
  const double share = depth > 0 ? 0.5 * volume(first.v) / depth : 0.5;
  const bool flows_as_sheet = keeps_its_depth(share > 0.5 ? first : second) && !parent.still;
  if (submerged && !flows_as_sheet)
    return parent;

  const std::array<Corners, 2> beds{extend_to_parent(first.bed, 0), extend_to_parent(second.bed, 1)};
  if (!parent.still)
    parent.bed = bed;
  else if (!same_plane(beds[0], beds[1]))
    return std::nullopt;
  if (submerged || signed_depth)
    return parent;

  // At the shore each child's surface counts by its water.
  const auto surface = [&](unsigned int k) { return over(flows_as_sheet ? beds[k] : parent.bed, beds[k], extend_to_parent(children[k].v, k)); };
  parent.v = depth > 0 ? with_mean_depth(blend(surface(0), surface(1), share), depth) : Corners{};
  return parent;
}
} // namespace dwe
