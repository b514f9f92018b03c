#include <dwe/data/vectors/ogr_geometry.h>

namespace dwe
{
namespace
{
Owned<OGRGeometryH> curve_through(const Line &points, OGRwkbGeometryType type)
{
  auto curve = own(OGR_G_CreateGeometry(type));
  for (const Point &point : points)
    OGR_G_AddPoint_2D(curve.get(), point.x, point.y);
  return curve;
}
} // namespace

Line points_of(OGRGeometryH curve)
{
  Line line(OGR_G_GetPointCount(curve));
  if (!line.empty())
    OGR_G_GetPoints(curve, &line[0].x, sizeof(Point), &line[0].y, sizeof(Point), nullptr, 0);
  return line;
}

Polygon polygon_of(OGRGeometryH polygon)
{
  Polygon result;
  for (int r = 0; r < OGR_G_GetGeometryCount(polygon); ++r)
  {
    Line &ring = r == 0 ? result.outer : result.holes.emplace_back();
    ring = points_of(OGR_G_GetGeometryRef(polygon, r));
    if (ring.size() > 1 && norm(ring.back() - ring[0]) == 0)
      ring.pop_back();
  }
  return result;
}

Owned<OGRGeometryH> to_ogr(const Line &line)
{
  return curve_through(line, wkbLineString);
}

Owned<OGRGeometryH> to_ogr(const Polygon &polygon)
{
  auto shape = own(OGR_G_CreateGeometry(wkbPolygon));
  const auto add_ring = [&](Line points)
  {
    points.push_back(points.at(0));
    OGR_G_AddGeometryDirectly(shape.get(), curve_through(points, wkbLinearRing).release());
  };
  add_ring(polygon.outer);
  for (const Line &hole : polygon.holes)
    add_ring(hole);
  return shape;
}

Owned<OGRGeometryH> union_of(const std::vector<Polygon> &polygons)
{
  const auto all = own(OGR_G_CreateGeometry(wkbMultiPolygon));
  for (const Polygon &polygon : polygons)
    OGR_G_AddGeometry(all.get(), to_ogr(polygon).get());
  return own(OGR_G_UnionCascaded(all.get()));
}
} // namespace dwe
