#pragma once

#include <dwe/subgrid/sample.h>

namespace dwe
{
/// A point of the terrain in a cell or on an edge, or a cluster of such points.
struct GroundPoint
{
  Point place; ///< Sample::second and Sample::third.
  double weight = 0;
  double level = 0;
  double conductivity = 0;
  double rise = 0;  ///< The range of the heights, which is centred on the level; see Sample::rise.
  double below = 0; ///< On an edge: how far this side's ground lies under the level.

  /// Returns the point as a sample over a plane that is at @p datum here.
  Sample over(double datum) const;
};

/// Gathers the points into at most @p most clusters, each of about one height, place and friction.
/// The low ground gets most of them, since shallow water needs the finest heights.
///
/// A water surface is a plane, and its tilt is not known yet. So heights are judged over each of
/// the planes with these @p gradients, which are with respect to the place.
std::vector<GroundPoint> cluster(const std::vector<GroundPoint> &points,
                                 const std::vector<Point> &gradients, unsigned int most);
} // namespace dwe
