#include <dwe/base/format.h>
#include <dwe/data/rasters/grid_field.h>
#include <dwe/data/text/text.h>
#include <dwe/data/vectors/shapes.h>

#include <cpl_string.h>
#include <gdal.h>
#include <ogr_spatialref.h>

namespace dwe::input
{
namespace
{
std::string item(GDALMajorObjectH object, const std::string &name, const char *domain = nullptr)
{
  const char *const text = CSLFetchNameValue(GDALGetMetadata(object, domain), name.c_str());
  return text != nullptr ? text : "";
}

/// Understands one raster file.
class RasterFile
{
public:
  RasterFile(const std::string &name, const Origin &origin, Context &context)
      : scope(context.allow_network), file(name), origin(origin), context(context),
        dataset(open_raster(name, origin, context)), band_count(GDALGetRasterCount(dataset.get()))
  {
  }

  std::shared_ptr<GridField> field(Dimension dimension, RasterRole role)
  {
    check_bands();
    const std::array<double, 6> placement = read_placement();
    Pixels pixels(dataset, file, context);
    const Layer layer{file, system(), extent(pixels, placement), true};
    if (role == RasterRole::terrain && layer.system == nullptr && !context.local_coordinates)
      check_for_degrees(layer, pixels);
    Projection projection(layer, origin, context);
    const double unit = dimension == Dimension::length ? length_unit() : band_unit(dimension);
    Course bands;
    if (band_count > 1 && role == RasterRole::rain)
      bands = read_time_axis();
    else if (band_count > 1)
      context.notes.warnings.push_back(file + ": only the first of its " +
                                       std::to_string(band_count) + " bands is used");
    // Small rasters are read whole, so that their faults show at once.
    if (pixels.columns() <= 1000 && pixels.rows() <= 1000 && !pixels.range(1000) &&
        bands.times.empty())
      refuse("has no data at all", "Check its no-data value with gdalinfo -stats.");
    return std::make_shared<GridField>(
        std::move(pixels), GridField::Description{file, placement, projection, unit, bands},
        origin);
  }

private:
  [[noreturn]] void refuse(const std::string &cause, const std::string &remedy) const
  {
    throw InputError(origin, "'" + file + "' " + cause, remedy);
  }

  GDALRasterBandH band(int index) const { return GDALGetRasterBand(dataset.get(), index + 1); }

  const OGRSpatialReference *system() const
  {
    return OGRSpatialReference::FromHandle(GDALGetSpatialRef(dataset.get()));
  }

  void check_bands() const
  {
    if (band_count == 0)
    {
      std::vector<std::string> names;
      for (int i = 1; i <= 10; ++i)
        if (std::string name =
                item(dataset.get(), "SUBDATASET_" + std::to_string(i) + "_NAME", "SUBDATASETS");
            !name.empty())
          names.push_back(name);
      refuse("holds no single raster",
             names.empty() ? "Give a file with one band." : "Name one of: " + join(names, ", "));
    }
    if (band_count >= 3 && GDALGetRasterColorInterpretation(band(0)) == GCI_RedBand &&
        !context.band_interval)
      refuse("is a picture in red, green and blue", "Export the values, not the rendered image.");
  }

  std::array<double, 6> read_placement() const
  {
    std::array<double, 6> g{};
    if (GDALGetGeoTransform(dataset.get(), g.data()) != CE_None ||
        !std::isnormal(g[1] * g[5] - g[2] * g[4]) || !std::isfinite(g[0] + g[3]))
      refuse("does not say where its pixels lie",
             "Place it with gdal_translate -a_ullr WEST NORTH EAST SOUTH.");
    return g;
  }

  static Box extent(const Pixels &pixels, const std::array<double, 6> &g)
  {
    Line corners;
    for (const int j : {0, pixels.rows()})
      for (const int i : {0, pixels.columns()})
        corners.push_back({g[0] + i * g[1] + j * g[2], g[3] + i * g[4] + j * g[5]});
    return bounds(corners);
  }

  /// Degrees show as tiny pixels on a terrain that is higher than wide, or far from the origin.
  void check_for_degrees(const Layer &layer, const Pixels &pixels) const
  {
    const Point size = layer.extent.upper - layer.extent.lower;
    if (!fits_degrees(layer.extent) || size.x / pixels.columns() > 0.05)
      return;
    const auto [low, high] = pixels.range(50).value_or(std::pair(0., 0.));
    if (high - low > norm(size) || norm(layer.extent.lower) > 10 * norm(size))
      refuse_undeclared_degrees(layer, origin);
  }

  double band_unit(Dimension dimension) const
  {
    const std::string unit = GDALGetRasterUnitType(band(0));
    if (unit.empty() || dimension == Dimension::none)
      return default_unit_size(dimension);
    const auto size = unit_size(unit, dimension);
    if (!size)
      refuse("has values in " + quote(unit) + ", which cannot be converted",
             "Use " + unit_examples(dimension) + "; gdal_edit.py -units changes the label.");
    if (*size != default_unit_size(dimension))
      context.notes.facts.push_back(file + ": values are converted from " + unit);
    return *size;
  }

  double length_unit() const
  {
    if (context.elevation_unit)
      return *context.elevation_unit;
    if (*GDALGetRasterUnitType(band(0)) != '\0')
      return band_unit(Dimension::length);
    const OGRSpatialReference *const declared = system();
    if (declared == nullptr || context.local_coordinates)
      return 1;
    // Arc/Info's .prj has "Zunits FEET".
    const bool feet = contains(
        fold(read_head(std::filesystem::path(file).replace_extension("prj"), 4096)), "zunitsfeet");
    if (declared->IsVertical() != 0 || feet)
    {
      const double size = feet ? 0.3048 : declared->GetTargetLinearUnits("VERT_CS");
      if (size != 1)
        context.notes.facts.push_back(file + ": heights are converted from units of " + show(size) +
                                      " m");
      return size;
    }
    if (declared->IsProjected() != 0 && declared->GetLinearUnits() != 1)
      refuse("does not have x and y in metres, and does not name the unit of its heights",
             "Set 'Elevation unit' in subsection Input to m, ft or ftUS.");
    return 1;
  }

  /// A band's time: a date, or else seconds from t = 0.
  struct Stamp
  {
    double seconds;
    bool date;
  };

  /// By the CF conventions: a dimension in units such as "hours since 2024-01-01 00:00".
  std::optional<Stamp> netcdf_stamp(int index) const
  {
    for (const std::string &axis : split(item(dataset.get(), "NETCDF_DIM_EXTRA"), "{},"))
    {
      const std::string units = item(dataset.get(), axis + "#units");
      const std::size_t since = units.find(" since ");
      const auto count = to_number(item(band(index), "NETCDF_DIM_" + axis));
      const auto size = unit_size(units.substr(0, since), Dimension::time);
      if (!count || !size)
        continue;
      if (since == std::string::npos)
        return Stamp{*count * *size, false};
      // Days as fractions are not exact, so times are rounded to milliseconds.
      if (const auto epoch = to_date(trim(units.substr(since + 7)), context.date_order))
        return Stamp{*epoch + std::round(*count * *size * 1000) / 1000, true};
    }
    return std::nullopt;
  }

  Stamp stamp(int index) const
  {
    if (context.band_interval)
      return {index * *context.band_interval, false};
    if (const auto found = netcdf_stamp(index))
      return *found;
    const std::vector<std::string> valid = split(item(band(index), "GRIB_VALID_TIME"), " ");
    if (const auto seconds = valid.empty() ? std::nullopt : to_number(valid[0]))
      return {*seconds, true};
    const std::string description = GDALGetDescription(band(index));
    if (const auto date = to_date(description, context.date_order))
      return {*date, true};
    if (const auto seconds = to_quantity(description, Dimension::time))
      return {*seconds, false};
    refuse("has " + std::to_string(band_count) + " bands, but no time for band " +
               std::to_string(index + 1),
           "Set 'Band interval' in subsection Rain, or describe each band by its date.");
  }

  Course read_time_axis() const
  {
    const Stamp first = stamp(0);
    const double zero = first.date ? context.reference_for(first.seconds, {file, 0}) : 0;
    Course bands;
    for (int index = 0; index < band_count; ++index)
    {
      bands.add(stamp(index).seconds - zero, index);
      if (index > 0 && !(bands.times[index] > bands.times[index - 1]))
        refuse("has band " + std::to_string(index + 1) + " no later than the one before",
               "Give one band for each time, in ascending order.");
    }
    context.notes.facts.push_back(file + ": " + std::to_string(band_count) + " rain maps from " +
                                  show(bands.times[0]) + " s to " + show(bands.times.back()) +
                                  " s; where they have no data, no rain falls");
    return rain_course(bands, -1, file, context);
  }

  GdalScope scope;
  std::string file;
  Origin origin;
  Context &context;
  Dataset dataset;
  int band_count;
};
} // namespace

FieldPtr read_raster(const std::string &name, Dimension dimension, RasterRole role,
                     const Origin &origin, Context &context)
{
  context.rasters.push_back(RasterFile(name, origin, context).field(dimension, role));
  return context.rasters.back();
}
} // namespace dwe::input
