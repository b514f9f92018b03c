#pragma once

#include <dwe/data/geometry.h>
#include <dwe/data/gis.h>

#include <unordered_map>

namespace dwe::input
{
/// A raster's values, scaled and offset, with NaN for no data. They are read in tiles, as needed.
/// Bands, columns and rows count from 0.
class Pixels
{
public:
  Pixels(Dataset dataset, std::string file, const Context &context);

  int columns() const { return width; }
  int rows() const { return height; }

  /// NaN outside the raster too.
  double at(int band, int column, int row) const;

  /// The lowest and highest value of the first band on a lattice of at most @p count squared
  /// pixels; none if these have no data.
  std::optional<std::pair<double, double>> range(int count) const;

  /// The first band's areas with data, in columns and rows.
  std::vector<Polygon> outline() const;

  /// A value that was taken for no data though the file does not say so.
  std::optional<double> undeclared_no_data() const { return undeclared; }

private:
  std::vector<double> read(int band, int column, int row, int count_x, int count_y) const;

  Dataset dataset;
  std::string file;
  int width;
  int height;
  bool allow_network;
  std::optional<double> extra_no_data;
  mutable std::optional<double> undeclared;
  mutable std::unordered_map<std::uint64_t, std::vector<double>> tiles;
  mutable std::uint64_t last_key =
      ~std::uint64_t{0}; ///< Most pixels lie in the same tile as the last.
  mutable const double *last_tile = nullptr;
};
} // namespace dwe::input
