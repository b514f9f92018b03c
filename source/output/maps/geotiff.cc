#include <dwe/output/maps/geotiff.h>

#include <cpl_vsi.h>
#include <gdal.h>
#include <gdal_frmts.h>

namespace dwe::output
{
namespace
{
using Layer = FloodMaps::Layer;

struct MapKind
{
  Layer layer;
  const char *file;
  const char *description;
  const char *unit;
};

constexpr std::array<MapKind, 7> all_maps{
    {{Layer::max_depth, "max_depth.tif", "Maximum depth", "m"},
     {Layer::max_level, "max_level.tif", "Maximum level", "m"},
     {Layer::max_speed, "max_speed.tif", "Maximum speed", "m/s"},
     {Layer::max_hazard, "max_hazard.tif", "Maximum of depth * (speed + 0.5 m/s)", "m2/s"},
     {Layer::max_froude, "max_froude.tif", "Maximum Froude number above the wet depth", ""},
     {Layer::arrival_time, "arrival_time.tif", "Time at which the wet depth is passed", "s"},
     {Layer::duration, "duration.tif", "Time spent above the wet depth", "s"}}};

/// A file in GDAL's memory, so that only Folder touches the disk. GDAL is silent while it lives.
class MemoryFile
{
public:
  MemoryFile() : folder("/vsimem/dwe-" + std::to_string(reinterpret_cast<std::uintptr_t>(this)))
  {
    CPLPushErrorHandler(CPLQuietErrorHandler);
    CPLErrorReset();
  }
  MemoryFile(const MemoryFile &) = delete;
  MemoryFile &operator=(const MemoryFile &) = delete;
  ~MemoryFile()
  {
    VSIUnlink(path().c_str());
    VSIUnlink((path() + ".aux.xml").c_str());
    CPLPopErrorHandler();
  }

  std::string path() const { return folder + "/map.tif"; }

  std::string_view bytes() const
  {
    vsi_l_offset size = 0;
    const GByte *const data = VSIGetMemFileBuffer(path().c_str(), &size, FALSE);
    return {reinterpret_cast<const char *>(data), std::size_t(size)};
  }

private:
  std::string folder;
};

/// Leaves out the dry tiles, which GDAL then fills with copies of a single compressed one.
bool write_tiles(GDALRasterBandH band, const FloodMaps &maps, Layer layer)
{
  const PixelGrid &grid = maps.grid();
  int side = 0;
  GDALGetBlockSize(band, &side, &side);
  std::vector<double> tile;
  for (int top = 0; top < grid.rows; top += side)
  {
    for (int left = 0; left < grid.columns; left += side)
    {
      const int width = std::min(side, grid.columns - left);
      const int height = std::min(side, grid.rows - top);
      tile.clear();
      for (int row = top; row < top + height; ++row)
        for (int column = left; column < left + width; ++column)
          tile.push_back(maps.value(std::size_t(row) * grid.columns + column, layer));
      const bool dry = std::count(tile.begin(), tile.end(), FloodMaps::no_data) == width * height;
      if (!dry && GDALRasterIO(band, GF_Write, left, top, width, height, tile.data(), width, height,
                               GDT_Float64, 0, 0) != CE_None)
        return false;
    }
    if (GDALFlushRasterCache(band) != CE_None)
      return false;
  }
  return true;
}

bool write_map(const MemoryFile &file, const MapKind &map, const FloodMaps &maps, GDALDataType type,
               const std::string &coordinate_system)
{
  const PixelGrid &grid = maps.grid();
  const std::array<const char *, 6> options{"COMPRESS=DEFLATE", "ZLEVEL=1",       "TILED=YES",
                                            "BLOCKXSIZE=128",   "BLOCKYSIZE=128", nullptr};
  GDALDatasetH dataset = GDALCreate(GDALGetDriverByName("GTiff"), file.path().c_str(), grid.columns,
                                    grid.rows, 1, type, options.data());
  if (dataset == nullptr)
    return false;
  std::array<double, 6> transform{grid.corner.x, grid.size, 0, grid.corner.y, 0, -grid.size};
  GDALSetGeoTransform(dataset, transform.data());
  if (!coordinate_system.empty())
    GDALSetProjection(dataset, coordinate_system.c_str());
  GDALRasterBandH band = GDALGetRasterBand(dataset, 1);
  GDALSetRasterNoDataValue(band, FloodMaps::no_data);
  GDALSetDescription(band, map.description);
  GDALSetRasterUnitType(band, map.unit);
  const bool written = write_tiles(band, maps, map.layer);
  GDALClose(dataset);
  return written && !file.bytes().empty();
}
} // namespace

std::map<std::string, Layer> GeoTiffs::layers()
{
  std::map<std::string, Layer> named;
  for (const MapKind &map : all_maps)
    named[std::filesystem::path(map.file).stem().string()] = map.layer;
  return named;
}

GeoTiffs::GeoTiffs(const Settings &settings, Folder &folder, const FloodMaps &maps)
    : folder(folder), maps(maps), coordinate_system(settings.coordinate_system),
      late_start(std::abs(settings.time.start) > settings.time.end - settings.time.start)
{
  for (const MapKind &map : all_maps)
    folder.reserve(map.file);
}

void GeoTiffs::finish(const Snapshot & /*now*/)
{
  GDALRegister_GTiff();
  for (const MapKind &map : all_maps)
  {
    const MemoryFile file;
    const bool precise = late_start && map.layer == Layer::arrival_time;
    if (!write_map(file, map, maps, precise ? GDT_Float64 : GDT_Float32, coordinate_system))
      throw OutputError(folder.path(map.file).string(),
                        std::string("cannot be written: ") + CPLGetLastErrorMsg(),
                        "Try a larger 'Raster size'.");
    folder.replace(map.file, file.bytes());
  }
}
} // namespace dwe::output
