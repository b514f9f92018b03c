#include <dwe/base/format.h>
#include <dwe/data/gis.h>
#include <dwe/data/text/text.h>
#include <dwe/data/vectors/ogr_geometry.h>
#include <dwe/data/vectors/shapes.h>

#include <algorithm>
#include <cstring>

namespace dwe::input
{
namespace
{
/// Adds the z at the corners of a line, or of a polygon's rings. A GIS writes zeros where it has no
/// z.
void add_levels(OGRGeometryH shape, Geometry &geometry)
{
  for (int ring = 0; ring < OGR_G_GetGeometryCount(shape); ++ring)
    add_levels(OGR_G_GetGeometryRef(shape, ring), geometry);
  if (OGR_G_Is3D(shape) == 0 || wkbFlatten(OGR_G_GetGeometryType(shape)) != wkbLineString)
    return;
  std::vector<SpotLevel> spots;
  for (const Point &point : points_of(shape))
    spots.push_back({point, OGR_G_GetZ(shape, int(spots.size()))});
  if (std::any_of(spots.begin(), spots.end(),
                  [](const SpotLevel &spot) { return spot.level != 0; }))
    geometry.levels.insert(geometry.levels.end(), spots.begin(), spots.end());
}

void add(OGRGeometryH shape, const std::string &name, Geometry &geometry)
{
  if (shape == nullptr || OGR_G_IsEmpty(shape) != 0)
    return;
  const OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(shape));
  const int parts = OGR_G_GetGeometryCount(shape);
  if (OGR_G_HasCurveGeometry(shape, 0) != 0)
    add(own(OGR_G_GetLinearGeometry(shape, 0, nullptr)).get(), name, geometry);
  else if (type == wkbPoint)
  {
    geometry.points.push_back({name, points_of(shape)[0]});
    if (OGR_G_Is3D(shape) != 0)
      geometry.levels.push_back({geometry.points.back().point, OGR_G_GetZ(shape, 0)});
  }
  else if (type == wkbLineString)
  {
    geometry.lines.push_back(points_of(shape));
    add_levels(shape, geometry);
  }
  else if (type == wkbPolygon || type == wkbTriangle)
  {
    geometry.polygons.push_back(polygon_of(shape));
    add_levels(shape, geometry);
  }
  else
    for (int i = 0; i < parts; ++i)
      add(OGR_G_GetGeometryRef(shape, i),
          parts == 1 || name.empty() ? name : name + "." + std::to_string(i + 1), geometry);
}

} // namespace

void add_shape(void *shape, const std::string &name, Geometry &geometry)
{
  add(static_cast<OGRGeometryH>(shape), name, geometry);
}

bool is_wkt(const std::string &text)
{
  const std::size_t bracket = text.find('(');
  const std::vector<std::string> words = split(lower(text.substr(0, bracket)), " \t\n");
  return !words.empty() && words.size() <= 2 &&
         (words.size() == 1 ? bracket != std::string::npos : is_one_of(words[1], "z m zm empty")) &&
         is_one_of(words[0], "point multipoint linestring multilinestring polygon multipolygon "
                             "geometrycollection circularstring compoundcurve curvepolygon "
                             "multicurve multisurface triangle pointz linestringz polygonz");
}

Geometry wkt_shapes(const std::string &text, const Origin &origin)
{
  const GdalScope scope(false);
  Geometry geometry;
  std::string copy = join(split(text, "\t\n"), " ");
  for (char *rest = copy.data(); *rest != '\0'; rest += std::strspn(rest, " ,;"))
  {
    const char *const start = rest;
    OGRGeometryH shape = nullptr;
    const OGRErr error = OGR_G_CreateFromWkt(&rest, nullptr, &shape);
    const auto owned = own(shape);
    if (error != OGRERR_NONE || rest == start)
      throw InputError(origin, quote(start) + " is not valid WKT",
                       "Write POINT(1 2), LINESTRING(0 0, 1 2) or POLYGON((0 0, 1 0, 1 2, 0 0)): a "
                       "space between x and y, and a comma between points.");
    add(shape, "", geometry);
  }
  // OGR reads "1O" as 1, and "2.5.1" as 2.5.
  for (const std::string &word : split(copy, " ,;()"))
    if (!is_letter(word[0]) && !to_number(word))
      throw InputError(origin, quote(word) + " in the WKT is not a number", "Correct it.");
  return geometry;
}

Geometry layer_shapes(void *handle)
{
  auto *const layer = static_cast<OGRLayerH>(handle);
  Geometry geometry;
  OGR_L_ResetReading(layer);
  while (const Owned<OGRFeatureH> feature{OGR_L_GetNextFeature(layer), OGR_F_Destroy})
    add(OGR_F_GetGeometryRef(feature.get()), "", geometry);
  return geometry;
}

std::vector<Polygon> valid_polygons(const Polygon &polygon, const Origin &origin, Notes &notes)
{
  const GdalScope scope(false);
  const auto shape = to_ogr(polygon);
  if (OGR_G_IsValid(shape.get()) != 0)
    return {polygon};
  const std::string which = "the polygon that starts at " + show(polygon.outer[0]);
  const std::string fault = GdalScope::last_error("it is not valid");
  Geometry parts;
  add(own(OGR_G_MakeValid(shape.get())).get(), "", parts);
  double area = 0;
  for (const Polygon &part : parts.polygons)
    area += OGR_G_Area(to_ogr(part).get());
  // A slip in digitising hardly changes the area; corners in the wrong order do.
  if (!(std::abs(area - OGR_G_Area(shape.get())) < 0.01 * area))
    throw InputError(origin, which + " crosses itself or has no area (" + fault + ")",
                     "List the corners in their order round the edge.");
  notes.warnings.push_back(prefix(origin) + which + " is repaired (" + fault + ")");
  return parts.polygons;
}
} // namespace dwe::input
