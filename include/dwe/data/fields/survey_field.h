#pragma once

#include <dwe/data/context.h>
#include <dwe/data/geometry.h>
#include <dwe/data/quantity.h>
#include <dwe/data/rasters/raster.h>

namespace dwe::input
{
/// Scattered points as a field that is linear in their Delaunay triangles. It is added to the
/// context's rasters.
FieldPtr survey_field(std::vector<SpotLevel> spots, const NamedFile &named,
                      const Quantity &quantity, Context &context);
} // namespace dwe::input
