#pragma once

#include <dwe/base/indices.h>
#include <dwe/base/packer.h>
#include <dwe/mesh/coverage.h>
#include <dwe/mesh/geometry/pixel_grid.h>
#include <dwe/mesh/ground.h>
#include <dwe/physics/friction_law.h>

namespace dwe
{
/// Where rain runs on the terrain, pixel by pixel, and the hollows that it fills on its way. The
/// whole boundary of the domain and of the grid is an outlet.
class Drainage
{
public:
  struct Pixel
  {
    float upstream = 0; ///< The area that drains through the pixel, over its width.
    float slope = 0;    ///< The slope of the steepest way down.
    /// The level at which the pixel's hollow spills, and that hollow's catchment over its volume.
    /// They are set only in a hollow.
    float spill = -HUGE_VALF, supply = 0;
  };

  /// Hollows wider than @p largest_hollow m² are left to the mesh.
  Drainage(const Coverage &coverage, const Ground &ground, const PixelGrid &grid,
           double largest_hollow);

  /// Packs the pixels in a box, for another rank.
  void pack(const Box &box, Packer &pack) const;
  explicit Drainage(Unpacker &unpack) { unpack(grid, pixels); }

  const Pixel &at(const Point &point) const { return pixels[grid.nearest_pixel(point)]; }

private:
  struct Work;

  void fill(Work &work) const;
  void find_hollows(Work &work) const;
  void route(Work &work);

  PixelGrid grid;
  std::vector<Pixel> pixels;
};

/// The exponent alpha of the law's conveyance at the depths of sheet flow, and c(H) / H^alpha
/// there.
struct SheetLaw
{
  explicit SheetLaw(const FrictionLaw &law);

  double alpha, factor;
};
} // namespace dwe
