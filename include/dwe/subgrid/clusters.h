#pragma once

#include <algorithm>
#include <cmath>
#include <dwe/subgrid/sample.h>

namespace dwe
{
/// A point of the terrain in a pool or on a sill, or a cluster of such points.
struct GroundPoint
{
  Point place; ///< Sample::second and Sample::third.
  double weight = 0;
  double level = 0;
  double conductivity = 0;
  double rise = 0; ///< The range of the heights, which is centred on the level; see Sample::rise.
  // The next two members belong to points on a sill, and are means over a cluster.
  Point normal = {};
  double bank = 0; ///< See SillSample::bank.

  /// Returns the point as a sample over the plane of a @p bed.
  Sample over(const Corners &bed) const;
};

/// Samples that get wet together then lie together, and dry ones are passed over four at a time.
template <typename Kind>
void sort_by_level(std::vector<Kind> &samples, const Corners &bed)
{
  std::stable_sort(samples.begin(), samples.end(),
                   [&](const Sample &a, const Sample &b)
                   { return a.of(bed) + a.foot < b.of(bed) + b.foot; });
}

/// Rounds a number of samples up to fill packs of four, which cost the same.
inline unsigned int whole_packs(double samples)
{
  return 4 * static_cast<unsigned int>(std::ceil(samples / 4));
}

/// Gathers the points into at most @p most clusters, each of about one height, place and friction.
/// The low ground gets most of them, since shallow water needs the finest heights.
///
/// A water surface is a plane, and its tilt is not known yet. So heights are judged over each of
/// the planes with these @p gradients, which are with respect to the place. The less the points
/// weigh together, the fewer clusters they get; a whole cell or side weighs 1.
std::vector<GroundPoint> cluster(const std::vector<GroundPoint> &points,
                                 const std::vector<Point> &gradients, unsigned int most);
} // namespace dwe
