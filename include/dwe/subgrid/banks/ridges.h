#pragma once

#include <dwe/base/indices.h>
#include <dwe/base/paged_array.h>
#include <dwe/mesh/coverage.h>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/mesh/geometry/pixel_grid.h>
#include <dwe/mesh/ground.h>

namespace dwe
{
/// The pixels of a terrain that stand above the ground on both sides of them.
///
/// A pixel's height is its excess over the terrain's morphological opening: the highest level at
/// which a flat square can touch it from below. Slopes, steps and wide hills have none. The terrain
/// is read in windows, and only the ridges are kept.
class Ridges
{
public:
  /// The grid must reach two pixels beyond the mesh. The square is @p width pixels wide. The ranks
  /// of a mesh share the
  /// windows, and the first gets the ridges.
  Ridges(const Mesh &mesh, const Ground &ground, const PixelGrid &grid, int width,
         double least_height);

  double height(unsigned int pixel) const { return found[pixel].height; }

  /// Of any pixel. Not a number outside the mesh.
  double level(unsigned int pixel) const;

  /// The level of a ridge's top, where it runs in this direction through a pixel. A formula's top
  /// may lie between the pixels' centres.
  double top(unsigned int pixel, const Point &direction) const;

  const PixelGrid grid;
  Indices pixels; ///< Those with at least the least height, ascending.

private:
  struct Pixel
  {
    float level = 0;
    float height = 0;
  };

  double level_at(const Point &point) const;
  void search(int left, int top, int side, int width, double least_height);

  const Ground &ground;
  const Coverage coverage;
  PagedArray<Pixel> found;
};
} // namespace dwe
