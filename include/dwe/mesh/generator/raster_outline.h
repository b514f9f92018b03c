#pragma once

#include <dwe/base/notes.h>
#include <dwe/data/rasters/raster.h>
#include <dwe/parameters/settings.h>

namespace dwe
{
/// The terrain raster if its valid area is the domain, else null.
const RasterField *raster_that_bounds(const Settings &settings);

/// A staircase outline as polygons of the same area, with sides of about @p size. Islands and
/// holes that are too small for such cells are left out, and noted.
std::vector<Polygon> smooth_outline(const std::vector<Polygon> &staircase, double pixel,
                                    double size, Notes &notes);
} // namespace dwe
