#include <dwe/base/format.h>
#include <dwe/data/gis.h>
#include <dwe/data/projection.h>
#include <dwe/data/text/text.h>

#include <ogr_spatialref.h>

#include <algorithm>

namespace dwe::input
{
namespace
{
using System = OGRSpatialReference;

std::string to_wkt(const System &system)
{
  char *text = nullptr;
  const char *const options[] = {"FORMAT=WKT2", nullptr};
  if (system.exportToWkt(&text) != OGRERR_NONE)
  {
    CPLFree(text);
    system.exportToWkt(&text, options);
  }
  std::string wkt = text;
  CPLFree(text);
  return wkt;
}

std::string name_of(const System &system)
{
  std::string name = system.GetName() != nullptr ? system.GetName() : "unnamed";
  int north = 0;
  if (const int zone = system.GetUTMZone(&north); zone != 0 && is_one_of(name, "unnamed unknown"))
    return "UTM zone " + std::to_string(zone) + (north != 0 ? "N" : "S");
  return name;
}

System longitude_and_latitude()
{
  System system;
  system.SetWellKnownGeogCS("WGS84");
  system.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  return system;
}

/// The horizontal system, with x to the east.
System horizontal_system(const Layer &layer)
{
  System system(*layer.system);
  if (system.IsCompound() != 0)
    system.StripVertical();
  // Arc/Info's .prj marks the southern hemisphere by a false northing, which GDAL passes over.
  int north = 0;
  if (const int zone = system.GetUTMZone(&north); zone != 0 && north != 0)
  {
    const std::vector<std::string> words =
        split(lower(read_head(std::filesystem::path(layer.file).replace_extension("prj"), 4096)),
              " \t\r\n");
    const auto shift = std::find(words.begin(), words.end(), "yshift");
    if (words.end() - shift >= 2 && to_number(shift[1]) == 1e7)
      system.SetUTM(zone, 0);
  }
  system.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  return system;
}

std::shared_ptr<OGRCoordinateTransformation> transformation(const System &from, const System &to)
{
  return {OGRCreateCoordinateTransformation(&from, &to), OGRCoordinateTransformation::DestroyCT};
}

/// Why lengths in the system are not metres on the ground; empty if they are.
std::string fault_of(const System &system)
{
  if (system.IsGeographic() != 0)
    return "degrees";
  const char *unit = nullptr;
  if (system.GetLinearUnits(&unit) != 1)
    return std::string("units of ") + unit;
  if (system.IsProjected() != 0 && contains(to_wkt(system), "+proj=merc +a=6378137 +b=6378137"))
    return "Web Mercator, which stretches lengths";
  return "";
}

/// The UTM zone of the layer's centre.
std::string utm_code(const Layer &layer, const System &system)
{
  Point centre = 0.5 * (layer.extent.lower + layer.extent.upper);
  const auto to_degrees = transformation(system, longitude_and_latitude());
  if (!to_degrees || to_degrees->Transform(1, &centre.x, &centre.y) == 0)
    return "EPSG:CODE";
  const int zone = static_cast<int>(std::fmod(centre.x + 540, 360) / 6) + 1;
  return "EPSG:" + std::to_string((centre.y < 0 ? 32700 : 32600) + zone);
}

std::string command(const Layer &layer, const std::string &systems)
{
  return layer.raster ? "gdalwarp " + systems + " -r bilinear -dstnodata -9999 '" + layer.file +
                            "' metres.tif"
                      : "ogr2ogr " + systems + " metres.gpkg '" + layer.file + "'";
}
} // namespace

Projection::Projection(const Layer &layer, const Origin &origin, Context &context)
    : file(layer.file)
{
  if (layer.system == nullptr || layer.system->IsEmpty() || context.local_coordinates)
    return;
  const GdalScope scope(context.allow_network);
  const System system = horizontal_system(layer);
  const std::string fault = fault_of(system);
  if (system.IsLocal() != 0 && fault.empty())
    return;
  if (context.coordinate_system.empty())
  {
    if (!fault.empty())
    {
      const std::string code = utm_code(layer, system);
      throw InputError(
          origin, "'" + file + "' is in " + fault + ", and the case needs metres",
          "Set 'Coordinate system = " + code +
              "' in subsection Input, or convert the file: " + command(layer, "-t_srs " + code));
    }
    context.coordinate_system = to_wkt(system);
    context.notes.facts.push_back(file + ": gives the coordinate system, " + name_of(system));
    return;
  }
  System target(context.coordinate_system.c_str());
  target.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  if (to_wkt(system) == context.coordinate_system || system.IsSame(&target) != 0)
    return;
  forward = transformation(system, target);
  backward = transformation(target, system);
  if (!forward || !backward)
    throw InputError(origin,
                     "'" + file + "' cannot be reprojected from " + name_of(system) + " to " +
                         name_of(target),
                     "Convert it to the terrain's coordinate system.");
  context.notes.facts.push_back(file + ": reprojected from " + name_of(system) + " to " +
                                name_of(target));
}

Projection Projection::from_degrees(const std::string &file, const Box &extent,
                                    const Origin &origin, Context &context)
{
  if (context.coordinate_system.empty())
    throw InputError(origin, "'" + file + "' is in degrees, and the case has no coordinate system",
                     "Give x and y in metres, or name the terrain's system with 'Coordinate "
                     "system' in subsection Input.");
  const GdalScope scope(context.allow_network);
  const System system = longitude_and_latitude();
  return {{file, &system, extent, false}, origin, context};
}

Point Projection::apply(OGRCoordinateTransformation *transformation, Point point) const
{
  if (transformation == nullptr)
    return point;
  const Point given = point;
  const GdalScope scope(true);
  if (transformation->Transform(1, &point.x, &point.y) == 0 || !std::isfinite(point.x + point.y))
    throw InputError({file, 0}, "the point " + show(given) + " cannot be reprojected",
                     "Check that the file declares the coordinate system that it is in.");
  return point;
}

std::string system_from_text(const std::string &text, const Origin &origin)
{
  const GdalScope scope(false);
  System system;
  const std::string name = to_number(text) ? "EPSG:" + text : text;
  if (system.SetFromUserInput(name.c_str(), System::SET_FROM_USER_INPUT_LIMITATIONS_get()) !=
      OGRERR_NONE)
    throw InputError(origin, quote(text) + " is not a known coordinate system",
                     "Give a code such as EPSG:27700, a PROJ string, WKT, 'auto' or 'local'.");
  if (const std::string fault = fault_of(system); !fault.empty())
    throw InputError(origin, quote(text) + " is in " + fault,
                     "Give a projected system in metres, such as the site's UTM zone.");
  return to_wkt(horizontal_system({"", &system, {}, false}));
}

bool fits_degrees(const Box &extent)
{
  return extent.lower.x >= -181 && extent.upper.x <= 361 && extent.lower.y >= -91 &&
         extent.upper.y <= 91;
}

void refuse_undeclared_degrees(const Layer &layer, const Origin &origin)
{
  const GdalScope scope(false);
  const std::string code = utm_code(layer, longitude_and_latitude());
  throw InputError(origin,
                   "'" + layer.file + "' seems to be in degrees: it reaches from " +
                       show(layer.extent.lower) + " to " + show(layer.extent.upper),
                   "Convert it: " + command(layer, "-s_srs EPSG:4326 -t_srs " + code) +
                       "\n  If these are metres, set 'Coordinate system = local' in subsection "
                       "Input.");
}
} // namespace dwe::input
