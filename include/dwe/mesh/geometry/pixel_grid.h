#pragma once

#include <dwe/mesh/mesh.h>

#include <algorithm>
#include <cstdint>

namespace dwe
{
/// Square pixels, numbered by rows from the north-west.
struct PixelGrid
{
  /// A pixel whose centre lies in a cell.
  struct Sample
  {
    std::uint32_t pixel;
    float second, third; ///< Two of the centre's barycentric coordinates.

    double of(const Corners &values) const
    {
      return values[0] + second * (values[1] - values[0]) + third * (values[2] - values[0]);
    }
  };

  PixelGrid() = default;

  /// The fewest pixels that cover @p box and have a corner at @p anchor, if continued that far.
  PixelGrid(const Box &box, double size, const Point &anchor);

  std::size_t count() const { return std::size_t(columns) * rows; }

  /// Appends the cell's pixels. A centre on an edge belongs to exactly one of the edge's cells.
  void cover(const Mesh &mesh, unsigned int cell, std::vector<Sample> &samples) const;

  /// The place in pixel widths, to the east and south of the first pixel's centre.
  Point locate(const Point &point) const
  {
    return {(point.x - corner.x) / size - 0.5, (corner.y - point.y) / size - 0.5};
  }

  /// The column and the row of the nearest pixel.
  std::pair<int, int> nearest(const Point &point) const
  {
    const Point place = locate(point);
    return {std::clamp<long>(std::lround(place.x), 0, columns - 1),
            std::clamp<long>(std::lround(place.y), 0, rows - 1)};
  }

  std::uint32_t nearest_pixel(const Point &point) const
  {
    const auto [column, row] = nearest(point);
    return std::uint32_t(row) * columns + column;
  }

  Point centre(std::uint32_t pixel) const
  {
    const std::uint32_t row = pixel / columns, column = pixel % columns;
    return corner + size * Point{column + 0.5, -(row + 0.5)};
  }

  Point corner; ///< The grid's north-west corner.
  double size = 1;
  int columns = 0;
  int rows = 0;
};
} // namespace dwe
