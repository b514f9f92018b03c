#include <dwe/base/format.h>
#include <dwe/data/rasters/pixels.h>
#include <dwe/data/vectors/shapes.h>

#include <gdal.h>
#include <gdal_alg.h>
#include <ogr_api.h>

#include <algorithm>
#include <array>
#include <limits>

namespace dwe::input
{
namespace
{
constexpr double no_data = std::numeric_limits<double>::quiet_NaN();
constexpr int tile_side = 64;
constexpr std::size_t most_tiles = 4096; // 128 MB
constexpr int longest_side = 1 << 24;
constexpr double most_outlined_pixels = 1e9;

/// The number that was typed before it was stored in single precision: 0.03 for 0.029999999329.
double as_typed(double value)
{
  static constexpr std::array<double, 17> powers = {
      1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16};
  for (const double power : powers)
  {
    if (std::abs(value) * power >= 1e7)
      break;
    const double rounded = std::nearbyint(value * power) / power;
    if (static_cast<float>(rounded) == static_cast<float>(value))
      return rounded;
  }
  return value;
}

bool is_usual_no_data(double value)
{
  static constexpr std::array<double, 8> usual = {-9999,  -9999.9, -9999.99, -99999,
                                                  -32768, -32767,  -999999,  -2147483648.};
  return std::abs(value) > 1e30 ||
         (value < 0 && std::find(usual.begin(), usual.end(), value) != usual.end());
}
} // namespace

Pixels::Pixels(Dataset opened, std::string name, const Context &context)
    : dataset(std::move(opened)), file(std::move(name)), width(GDALGetRasterXSize(dataset.get())),
      height(GDALGetRasterYSize(dataset.get())), allow_network(context.allow_network),
      extra_no_data(context.no_data)
{
  if (std::max(width, height) > longest_side)
    throw InputError({file, 0},
                     "the raster has " + std::to_string(width) + " by " + std::to_string(height) +
                         " pixels; the limit is " + std::to_string(longest_side) + " a side",
                     "Cut it to the site with gdal_translate -projwin.");
}

std::vector<double> Pixels::read(int band_index, int column, int row, int count_x,
                                 int count_y) const
{
  const GdalScope scope(allow_network);
  const auto fetch = [&](GDALRasterBandH band)
  {
    std::vector<double> values(std::size_t(count_x) * count_y);
    if (GDALRasterIO(band, GF_Read, column, row, count_x, count_y, values.data(), count_x, count_y,
                     GDT_Float64, 0, 0) != CE_None)
      throw InputError({file, 0}, "cannot read the pixels: " + GdalScope::last_error("no reason"),
                       "The file may be cut short or damaged; export it again.");
    return values;
  };
  GDALRasterBandH band = GDALGetRasterBand(dataset.get(), band_index + 1);
  std::vector<double> values = fetch(band);
  const std::vector<double> mask = (GDALGetMaskFlags(band) & GMF_ALL_VALID) != 0
                                       ? std::vector<double>()
                                       : fetch(GDALGetMaskBand(band));
  const bool single = GDALGetRasterDataType(band) == GDT_Float32;
  const double scale = GDALGetRasterScale(band, nullptr);
  const double offset = GDALGetRasterOffset(band, nullptr);
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    const double raw = single ? as_typed(values[i]) : values[i];
    const bool declared =
        (!mask.empty() && mask[i] == 0) || std::isnan(raw) || raw == extra_no_data;
    // Packed data uses the whole range of its integers.
    const bool usual =
        !declared && is_usual_no_data(raw) && (mask.empty() || (scale == 1 && offset == 0));
    if (usual)
      undeclared = raw;
    values[i] = declared || usual ? no_data : raw * scale + offset;
  }
  return values;
}

double Pixels::at(int band, int column, int row) const
{
  if (column < 0 || row < 0 || column >= width || row >= height)
    return no_data;
  const int left = column - column % tile_side;
  const int top = row - row % tile_side;
  const int count_x = std::min(tile_side, width - left);
  const std::uint64_t key = std::uint64_t(band) << 40U | std::uint64_t(row / tile_side) << 20U |
                            std::uint64_t(column / tile_side);
  if (key != last_key)
  {
    auto tile = tiles.find(key);
    if (tile == tiles.end())
    {
      std::vector<double> values =
          read(band, left, top, count_x, std::min(tile_side, height - top));
      if (tiles.size() == most_tiles)
        tiles.clear();
      tile = tiles.emplace(key, std::move(values)).first;
    }
    last_key = key;
    last_tile = tile->second.data();
  }
  return last_tile[(row - top) * count_x + column - left];
}

std::optional<std::pair<double, double>> Pixels::range(int count) const
{
  std::optional<std::pair<double, double>> found;
  for (int row = 0; row < height; row += (height - 1) / count + 1)
    for (int column = 0; column < width; column += (width - 1) / count + 1)
      if (const double value = at(0, column, row); !std::isnan(value))
        found = found ? std::pair(std::min(found->first, value), std::max(found->second, value))
                      : std::pair(value, value);
  return found;
}

std::vector<Polygon> Pixels::outline() const
{
  if (double(width) * height > most_outlined_pixels)
    throw InputError({file, 0},
                     "the raster has " + show(double(width) * height, 3) +
                         " pixels; the limit for meshing all of it is " +
                         show(most_outlined_pixels),
                     "Give an Outline or a Rectangle in subsection Mesh.");
  const GdalScope scope(allow_network);
  const Dataset mask =
      own_dataset(GDALCreate(GDALGetDriverByName("MEM"), "", width, height, 1, GDT_Byte, nullptr));
  const Dataset shapes =
      own_dataset(GDALCreate(GDALGetDriverByName("Memory"), "", 0, 0, 0, GDT_Unknown, nullptr));
  bool done = mask && shapes;
  GDALRasterBandH band = done ? GDALGetRasterBand(mask.get(), 1) : nullptr;
  for (int row = 0; done && row < height; ++row)
  {
    const std::vector<double> values = read(0, 0, row, width, 1);
    std::vector<unsigned char> valid(width);
    std::transform(values.begin(), values.end(), valid.begin(),
                   [](double value) { return std::isnan(value) ? 0 : 1; });
    done = GDALRasterIO(band, GF_Write, 0, row, width, 1, valid.data(), width, 1, GDT_Byte, 0, 0) ==
           CE_None;
  }
  OGRLayerH layer =
      done ? GDALDatasetCreateLayer(shapes.get(), "area", nullptr, wkbPolygon, nullptr) : nullptr;
  if (layer == nullptr ||
      GDALPolygonize(band, band, layer, -1, nullptr, nullptr, nullptr) != CE_None)
    throw InputError({file, 0}, "cannot outline the data: " + GdalScope::last_error("no memory"),
                     "Give an Outline or a Rectangle in subsection Mesh.");
  return layer_shapes(layer, {file, 0}).polygons;
}
} // namespace dwe::input
