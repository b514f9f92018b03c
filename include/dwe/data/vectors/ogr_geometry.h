#pragma once

#include <dwe/data/geometry.h>

#include <ogr_api.h>

#include <memory>

namespace dwe
{
/// A handle of GDAL's C interface that frees itself. Such handles have types of their own only in a
/// debug build.
template <typename Handle>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, void (*)(Handle)>;

inline Owned<OGRGeometryH> own(OGRGeometryH geometry)
{
  return {geometry, OGR_G_DestroyGeometry};
}

/// The points of a line, a ring or a point.
Line points_of(OGRGeometryH curve);

/// Converts a polygon of OGR's to one whose rings do not repeat their first point.
Polygon polygon_of(OGRGeometryH polygon);

Owned<OGRGeometryH> to_ogr(const Line &line);
Owned<OGRGeometryH> to_ogr(const Polygon &polygon);

/// The union of polygons that may overlap, or null if GEOS cannot form it.
Owned<OGRGeometryH> union_of(const std::vector<Polygon> &polygons);
} // namespace dwe
