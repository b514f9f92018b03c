#include <dwe/data/gis.h>
#include <dwe/data/text/text.h>
#include <dwe/output/maps/grid_mapping.h>

#include <ogr_spatialref.h>

#include <algorithm>

namespace dwe::output
{
namespace
{
/// Appendix F of the CF conventions: a method in WKT, its name there, and what it calls the
/// longitude and the scale of the origin.
struct Method
{
  const char *wkt, *name, *longitude, *scale;
};

constexpr const char *meridian = "longitude_of_central_meridian",
                     *origin = "longitude_of_projection_origin",
                     *at_origin = "scale_factor_at_projection_origin";
constexpr Method methods[] = {
    {"transverse_mercator", "transverse_mercator", meridian, "scale_factor_at_central_meridian"},
    {"lambert_conformal_conic_1sp", "lambert_conformal_conic", meridian, at_origin},
    {"lambert_conformal_conic_2sp", "lambert_conformal_conic", meridian, at_origin},
    {"albers_conic_equal_area", "albers_conical_equal_area", meridian, at_origin},
    {"mercator_1sp", "mercator", origin, at_origin},
    {"mercator_2sp", "mercator", origin, at_origin},
    {"oblique_stereographic", "stereographic", origin, at_origin},
    {"polar_stereographic", "polar_stereographic", "straight_vertical_longitude_from_pole",
     at_origin},
    {"hotine_oblique_mercator_azimuth_center", "oblique_mercator", origin, at_origin}};
} // namespace

GridMapping::GridMapping(const std::string &wkt)
{
  const input::GdalScope scope(false);
  const OGRSpatialReference system(wkt.c_str());
  const char *const projection = system.GetAttrValue("PROJECTION");
  name = input::lower(projection != nullptr ? projection : "unknown");
  Method method{"", "", origin, at_origin};
  for (const Method &listed : methods)
    if (name == listed.wkt)
      method = listed;

  const auto add = [&](const std::string &attribute, std::initializer_list<const char *> keys)
  {
    std::vector<double> values;
    for (const char *const key : keys)
    {
      OGRErr missing = OGRERR_NONE;
      if (const double value = system.GetNormProjParm(key, 0, &missing); missing == OGRERR_NONE)
        values.push_back(value);
    }
    if (!values.empty())
      parameters.emplace_back(attribute, values);
  };
  add(method.longitude, {"central_meridian", "longitude_of_center"});
  add(method.scale, {"scale_factor"});
  add("false_easting", {"false_easting"});
  add("false_northing", {"false_northing"});
  add("azimuth_of_central_line", {"azimuth"});
  add("standard_parallel", {"standard_parallel_1", "standard_parallel_2"});
  // In these two, WKT's latitude of the origin is the parallel of true scale.
  const bool is_polar = name == "polar_stereographic";
  if (is_polar || name == "lambert_conformal_conic_1sp")
    add("standard_parallel", {"latitude_of_origin"});
  if (is_polar)
    parameters.push_back({"latitude_of_projection_origin",
                          {std::copysign(90., system.GetNormProjParm("latitude_of_origin"))}});
  else
    add("latitude_of_projection_origin", {"latitude_of_origin", "latitude_of_center"});
  parameters.push_back({"semi_major_axis", {system.GetSemiMajor()}});
  parameters.push_back({"inverse_flattening", {system.GetInvFlattening()}});
  name = *method.name != '\0' ? method.name : name;
}
} // namespace dwe::output
