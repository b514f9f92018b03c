#include <dwe/data/gis.h>
#include <dwe/output/maps/flood_maps.h>
#include <dwe/output/maps/map_file.h>

#include <gdal.h>
#include <gdal_frmts.h>

namespace dwe::output
{
namespace
{
bool transfer(void *dataset, GDALRWFlag direction, Map &map)
{
  return GDALRasterIO(GDALGetRasterBand(dataset, 1), direction, 0, 0, map.columns, map.rows,
                      map.values.data(), map.columns, map.rows, GDT_Float32, 0, 0) == CE_None;
}
} // namespace

Map read_map(const std::string &file)
{
  const input::GdalScope scope(false);
  const input::Dataset dataset = input::reopen_raster(file, false);
  std::array<double, 6> transform{};
  GDALGetGeoTransform(dataset.get(), transform.data());
  Map map{{transform[0], transform[3]},
          transform[1],
          unsigned(GDALGetRasterYSize(dataset.get())),
          unsigned(GDALGetRasterXSize(dataset.get())),
          GDALGetProjectionRef(dataset.get()),
          {}};
  map.values.resize(std::size_t{map.rows} * map.columns);
  if (!transfer(dataset.get(), GF_Read, map))
    throw InputError({file, 0},
                     "the map cannot be read: " + input::GdalScope::last_error("no reason"),
                     "Run the case again.");
  std::replace(map.values.begin(), map.values.end(), float(FloodMaps::no_data), NAN);
  return map;
}

input::Dataset create_map(const std::string &file, const Map &like, bool is_double)
{
  GDALRegister_GTiff();
  const std::string side = std::to_string(map_tile_side), width = "BLOCKXSIZE=" + side,
                    height = "BLOCKYSIZE=" + side;
  const std::array<const char *, 6> options{"COMPRESS=DEFLATE", "ZLEVEL=1",     "TILED=YES",
                                            width.c_str(),      height.c_str(), nullptr};
  input::Dataset dataset = input::own_dataset(
      GDALCreate(GDALGetDriverByName("GTiff"), file.c_str(), like.columns, like.rows, 1,
                 is_double ? GDT_Float64 : GDT_Float32, options.data()));
  if (!dataset)
    return dataset;
  std::array<double, 6> transform{like.corner.x,   like.pixel_size, 0, like.corner.y, 0,
                                  -like.pixel_size};
  GDALSetGeoTransform(dataset.get(), transform.data());
  if (!like.coordinate_system.empty())
    GDALSetProjection(dataset.get(), like.coordinate_system.c_str());
  GDALSetRasterNoDataValue(GDALGetRasterBand(dataset.get(), 1), FloodMaps::no_data);
  return dataset;
}

void write_map(const std::string &file, Map map)
{
  const input::GdalScope scope(false);
  const input::Dataset dataset = create_map(file, map, false);
  std::replace_if(
      map.values.begin(), map.values.end(), [](float value) { return std::isnan(value); },
      FloodMaps::no_data);
  if (dataset && transfer(dataset.get(), GF_Write, map))
    GDALFlushCache(dataset.get());
  if (!dataset || CPLGetLastErrorType() == CE_Failure)
    throw OutputError(file, "cannot be written: " + input::GdalScope::last_error("no reason"),
                      "Check its folder, and the room on the disk.");
}
} // namespace dwe::output
