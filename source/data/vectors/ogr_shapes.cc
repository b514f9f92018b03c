#include <dwe/base/format.h>
#include <dwe/data/gis.h>
#include <dwe/data/projection.h>
#include <dwe/data/text/text.h>
#include <dwe/data/vectors/ogr_geometry.h>
#include <dwe/data/vectors/shapes.h>

#include <gdal.h>
#include <ogr_spatialref.h>

#include <cstring>

namespace dwe::input
{
namespace
{
/// Of a line, or of a polygon's rings. A GIS writes zeros where it has no z.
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
    geometry.points.push_back({name, points_of(shape)[0]});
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

std::string name_of(OGRFeatureH feature)
{
  for (const char *const column : {"id", "name"})
    if (const int index = OGR_F_GetFieldIndex(feature, column);
        index >= 0 && *OGR_F_GetFieldAsString(feature, index) != '\0')
    {
      // An old shapefile's attributes are in a Windows code page.
      const std::string name = OGR_F_GetFieldAsString(feature, index);
      const bool real = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, index)) == OFTReal;
      return real ? show(OGR_F_GetFieldAsDouble(feature, index), 15) : trim(decode(name, name));
    }
  return "";
}

OGRLayerH choose_layer(void *dataset, const std::string &file, const std::string &name,
                       const Origin &origin)
{
  std::vector<OGRLayerH> chosen;
  std::vector<std::string> names;
  for (int i = 0; i < GDALDatasetGetLayerCount(dataset); ++i)
    if (OGRLayerH layer = GDALDatasetGetLayer(dataset, i); OGR_L_GetGeomType(layer) != wkbNone)
    {
      names.emplace_back(OGR_L_GetName(layer));
      if (name.empty() ? OGR_L_GetFeatureCount(layer, 1) != 0 : lower(name) == lower(names.back()))
        chosen.push_back(layer);
    }
  if (chosen.empty() && name.empty())
    throw InputError(origin, "'" + file + "' holds no shapes", "Check the file with ogrinfo.");
  if (chosen.size() != 1)
    throw InputError(origin, "'" + file + "' has the layers " + join(names, ", "),
                     "Name one of them after the path, as in FILE|layername=NAME.");
  return chosen[0];
}
} // namespace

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

Geometry layer_shapes(void *handle, const Origin &origin)
{
  auto *const layer = static_cast<OGRLayerH>(handle);
  Geometry geometry;
  OGR_L_ResetReading(layer);
  CPLErrorReset();
  while (const Owned<OGRFeatureH> feature{OGR_L_GetNextFeature(layer), OGR_F_Destroy})
    add(OGR_F_GetGeometryRef(feature.get()), name_of(feature.get()), geometry);
  if (CPLGetLastErrorType() == CE_Failure)
    throw InputError(origin, "cannot read the shapes: " + GdalScope::last_error("no reason"),
                     "The file may be cut short or damaged; export it again.");
  return geometry;
}

Geometry vector_shapes(const std::string &file, const std::string &layer_name, const Origin &origin,
                       Context &context)
{
  const GdalScope scope(context.allow_network);
  const Dataset dataset = open_vector(file, origin, context);
  OGRLayerH handle = choose_layer(dataset.get(), file, layer_name, origin);
  Geometry geometry = layer_shapes(handle, {file, 0});
  if (geometry.empty())
    return geometry;
  Layer layer{file, OGRSpatialReference::FromHandle(OGR_L_GetSpatialRef(handle)), bounds(geometry),
              false};
  // GeoJSON claims degrees wherever it names no system, also for a site's own coordinates.
  const bool json = contains(GDALGetDriverShortName(GDALGetDatasetDriver(dataset.get())), "JSON");
  const bool site_sized = json && context.coordinate_system.empty() &&
                          norm(layer.extent.upper - layer.extent.lower) > 2;
  if (layer.system != nullptr && layer.system->IsGeographic() != 0 &&
      (!fits_degrees(layer.extent) || site_sized))
  {
    context.notes.warnings.push_back(file + ": the format or the file says degrees, but the "
                                            "coordinates are taken as the case's metres");
    layer.system = nullptr;
  }
  // A layer with x and y in feet has its z in feet too.
  const bool projected = layer.system != nullptr && layer.system->IsProjected() != 0;
  const double unit = context.elevation_unit.value_or(
      projected && !context.local_coordinates ? layer.system->GetLinearUnits() : 1);
  for (SpotLevel &spot : geometry.levels)
    spot.level *= unit;
  const Projection projection(layer, origin, context);
  for_each_point(geometry, [&](Point &point) { point = projection.to_case(point); });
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
