#pragma once

#include <dwe/mesh/geometry/locator.h>
#include <dwe/schemes/flood.h>

namespace dwe::output
{
/// The water in one triangle of a fixed mesh.
struct FaceWater
{
  double wet_area = 0;
  double volume = 0;
  double level_integral = 0; ///< The integral of the level over the wet area.
  Point velocity_integral;   ///< The integral of the velocity over the volume.

  double level_or(double if_dry) const { return wet_area > 0 ? level_integral / wet_area : if_dry; }
  Point velocity() const { return volume > 0 ? 1 / volume * velocity_integral : Point{}; }
};

/// Gathers a flood on any mesh of the same domain in the triangles of @p faces. No water is lost,
/// and each face's share is exact where the flood's mesh is @p faces or a refinement of it. The
/// faces' @p locator may be null if they are the flood's own cells.
std::vector<FaceWater> gather(const Flood &flood, const Mesh &faces, const Locator *locator);
} // namespace dwe::output
