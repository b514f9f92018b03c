#include <dwe/data/rasters/raster.h>
#include <dwe/mesh/part.h>
#include <dwe/mesh/squares/layout.h>
#include <dwe/subgrid/rain_ways.h>

#include <algorithm>

namespace dwe
{
namespace
{
/// Rain is followed on at most this many pixels, which take 400 MB and three seconds. Squares have
/// at least the second number along a side all the same, since ranks share them.
constexpr double most_pixels = 1e7, fewest_pixels_a_square = 8;

/// The mesh holds a hollow of this many triangles by itself, but for a little at its edge.
constexpr double cells_of_large_hollow = 50;

/// The side of a tile and its margin, in squares. The margin is wider than such a hollow, and than
/// the longest way that a sheet is followed.
constexpr double squares_a_tile = 64, squares_of_margin = 8;
} // namespace

RainWays::RainWays(const Settings &settings, const Mesh &mesh, const Ground &ground, double spacing)
    : ground(ground)
{
  const Box extent = mesh.extent();
  const Point span = extent.upper - extent.lower;
  const double square_side =
      mesh.squares ? mesh.squares->grid.sides_at(mesh.squares->layout->base_level).x : HUGE_VAL;

  // Between a raster's pixels lie the saddles over which its hollows spill, so half pixels are
  // best.
  const auto *const raster = dynamic_cast<const RasterField *>(settings.terrain.elevation.get());
  double size = raster != nullptr ? raster->pixel_size() / 2 : spacing;
  const double wanted = std::max(
      std::min(std::sqrt(span.x * span.y / most_pixels), square_side / fewest_pixels_a_square),
      spacing / 2);
  size *= std::ceil(wanted / size - 1e-6);
  const Point centre = raster != nullptr ? raster->centre_of_pixel(extent.lower) : Point{};
  grid = PixelGrid(widened(extent, 2 * size), size, centre + Point{size / 2, size / 2});
  largest_hollow = cells_of_large_hollow * total_area(mesh) /
                   double(n_whole_cells(mesh) * n_pieces(cell_shape(mesh)));

  if (!mesh.squares)
  {
    tiles.try_emplace({0, 0}, Coverage(mesh), ground, grid, largest_hollow);
    return;
  }
  coverage.emplace(mesh);
  tile_side = std::ceil(squares_a_tile * square_side / size);
  margin = std::ceil(squares_of_margin * square_side / size) + 1;
}

RainWays::RainWays(const Ground &ground, Unpacker &unpack) : ground(ground)
{
  tiles.try_emplace({0, 0}, unpack);
}

const Drainage::Pixel &RainWays::at(const Point &point) const
{
  if (!coverage)
    return tiles.begin()->second.at(point);

  const auto [column, row] = grid.nearest(point);
  const std::pair corner(column - column % tile_side, row - row % tile_side);
  auto tile = tiles.find(corner);
  if (tile == tiles.end())
  {
    const PixelGrid window =
        grid.window(corner.first - margin, corner.second - margin,
                    corner.first + tile_side + margin, corner.second + tile_side + margin);
    tile = tiles.try_emplace(corner, *coverage, ground, window, largest_hollow).first;
  }
  return tile->second.at(point);
}
} // namespace dwe
