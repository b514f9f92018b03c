#include <dwe/mesh/geos.h>

#include <cpl_error.h>
#include <ogr_api.h>

#include <memory>

namespace dwe
{
namespace
{
using Shape = std::unique_ptr<std::remove_pointer_t<OGRGeometryH>, void (*)(OGRGeometryH)>;

Shape own(OGRGeometryH geometry)
{
  return {geometry, &OGR_G_DestroyGeometry};
}

Shape line_string(const Line &line)
{
  Shape shape = own(OGR_G_CreateGeometry(wkbLineString));
  for (const Point &point : line)
    OGR_G_AddPoint_2D(shape.get(), point.x, point.y);
  return shape;
}

Line points_of(OGRGeometryH geometry)
{
  Line line;
  for (int i = 0; i < OGR_G_GetPointCount(geometry); ++i)
    line.push_back({OGR_G_GetX(geometry, i), OGR_G_GetY(geometry, i)});
  return line;
}

Polygon polygon_of(OGRGeometryH geometry)
{
  Polygon polygon;
  for (int r = 0; r < OGR_G_GetGeometryCount(geometry); ++r)
  {
    Line &ring = r == 0 ? polygon.outer : polygon.holes.emplace_back();
    ring = points_of(OGR_G_GetGeometryRef(geometry, r));
    ring.pop_back();
  }
  return polygon;
}
} // namespace

Line simplified(const Line &line, double tolerance)
{
  if (line.size() < 3)
    return line;
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  const Shape simple = own(OGR_G_Simplify(line_string(line).get(), tolerance));
  const Line points = simple ? points_of(simple.get()) : Line();
  return points.size() < 2 ? line : points;
}

std::vector<Enclosure> enclosures(const std::vector<Segment> &edges)
{
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  const Shape lines = own(OGR_G_CreateGeometry(wkbMultiLineString));
  for (const Segment &edge : edges)
    OGR_G_AddGeometryDirectly(lines.get(), line_string({edge.from, edge.to}).release());
  const Shape polygons = own(OGR_G_Polygonize(lines.get()));

  std::vector<Enclosure> found;
  for (int i = 0; polygons && i < OGR_G_GetGeometryCount(polygons.get()); ++i)
  {
    OGRGeometryH polygon = OGR_G_GetGeometryRef(polygons.get(), i);
    if (const Shape inside = own(OGR_G_PointOnSurface(polygon)))
      found.push_back({polygon_of(polygon), points_of(inside.get()).at(0)});
  }
  return found;
}
} // namespace dwe
