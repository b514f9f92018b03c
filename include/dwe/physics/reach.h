#pragma once

#include <dwe/mesh/mesh.h>

namespace dwe
{
/// The ground that leads to one side of a boundary. The bed's slope in the last cell follows every
/// bump, but uniform flow follows the fall of the lowest way through the reach as a whole.
struct Reach
{
  /// Level ground, or a bed that rises the wrong way, counts as this. An outlet would be a wall.
  static constexpr double least_slope = 1e-4;

  int boundary;  ///< An index into Settings::boundaries.
  Point outward; ///< The side's mean normal.
  double slope;  ///< The slope of the reach, positive where the bed falls outward.
  double length; ///< The length over which the slope was measured.
};

/// One reach for a boundary that faces one way; otherwise one for each point of the compass that it
/// faces.
std::vector<Reach> find_reaches(const Mesh &mesh, int boundary);

/// The slope of the boundary's reach that is nearest in direction to @p normal; 0 if it has none.
double reach_slope(const std::vector<Reach> &reaches, int boundary, const Point &normal);
} // namespace dwe
