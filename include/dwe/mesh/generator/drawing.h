#pragma once

#include <dwe/mesh/zones.h>

namespace dwe
{
/// A case's outline, zones and breaklines, snapped together so that they meet only at corners.
struct Drawing
{
  std::vector<Polygon> outline;
  std::vector<Polygon> zone_polygons;
  std::vector<unsigned int> zone_of_polygon;
  std::vector<Line> breaklines;
  Line boundary_ends; ///< Corners at which Boundary lines end.
};

Drawing draw(const std::vector<Polygon> &outline, double size, const Settings &settings);
} // namespace dwe
