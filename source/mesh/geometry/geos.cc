#include <dwe/data/vectors/ogr_geometry.h>
#include <dwe/mesh/geometry/geos.h>

#include <cpl_error.h>

namespace dwe
{
Line simplified(const Line &line, double tolerance)
{
  if (line.size() < 3)
    return line;
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  const auto simple = own(OGR_G_Simplify(to_ogr(line).get(), tolerance));
  const Line points = simple ? points_of(simple.get()) : Line();
  return points.size() < 2 ? line : points;
}

double shared_area(const std::vector<Polygon> &polygons, const std::vector<Polygon> &frame)
{
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  const auto first = union_of(polygons), second = union_of(frame);
  const auto both = own(first && second ? OGR_G_Intersection(first.get(), second.get()) : nullptr);
  return both ? OGR_G_Area(both.get()) : 0;
}

std::vector<Enclosure> enclosures(const std::vector<Segment> &edges)
{
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  const auto lines = own(OGR_G_CreateGeometry(wkbMultiLineString));
  for (const Segment &edge : edges)
    OGR_G_AddGeometryDirectly(lines.get(), to_ogr(Line{edge.from, edge.to}).release());
  const auto polygons = own(OGR_G_Polygonize(lines.get()));

  std::vector<Enclosure> found;
  for (int i = 0; polygons && i < OGR_G_GetGeometryCount(polygons.get()); ++i)
  {
    OGRGeometryH polygon = OGR_G_GetGeometryRef(polygons.get(), i);
    if (const auto inside = own(OGR_G_PointOnSurface(polygon)))
      found.push_back({polygon_of(polygon), points_of(inside.get()).at(0)});
  }
  return found;
}
} // namespace dwe
