#pragma once

#include <dwe/mesh/geometry/spatial_index.h>

#include <cmath>

namespace dwe
{
/// Says how much a squared error counts at a place, for a flood that is wanted in a region. It is
/// 1 in the region, and (1 + d / R)^-6 at a distance d from it, where R² is the region's area.
/// Water comes from outside the region and backs up from there, so errors there count too.
class Importance
{
public:
  /// Without polygons, all places count alike.
  explicit Importance(const std::vector<Polygon> &region)
      : inside(region), outline(sides(region)), radius(std::sqrt(area(region)))
  {
  }

  double at(const Point &point) const
  {
    if (outline.empty() || !inside.containing(point).empty())
      return 1;
    return std::pow(1 + norm(outline.project(point) - point) / radius, -6);
  }

private:
  PolygonIndex inside;
  SegmentIndex outline;
  double radius;
};
} // namespace dwe
