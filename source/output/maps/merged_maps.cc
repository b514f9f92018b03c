// The part of FloodMaps that merges the ranks' pixels.

#include <dwe/base/mpi.h>
#include <dwe/output/maps/flood_maps.h>

#include <limits>

namespace dwe::output
{
/// Merges the ranks' values. Durations add up, the earliest arrival counts, and in all other layers
/// the greatest value.
std::vector<double> FloodMaps::merged(std::vector<double> own, Layer layer, unsigned int root) const
{
  if (mpi::n_ranks(comm) == 1)
    return own;
  const bool is_sum = layer == Layer::duration, is_least = layer == Layer::arrival_time;
  const double neutral = is_sum ? 0 : is_least ? HUGE_VAL : -HUGE_VAL;
  for (double &value : own)
    value = value == no_data ? neutral
            : is_sum         ? std::max(value, std::numeric_limits<double>::min())
                             : value;
  mpi::reduce(own, is_sum ? MPI_SUM : is_least ? MPI_MIN : MPI_MAX, root, comm);
  std::replace(own.begin(), own.end(), neutral, no_data);
  return own;
}

std::vector<double> FloodMaps::values(Layer layer, std::size_t first, std::size_t count,
                                      unsigned int root) const
{
  std::vector<double> own(count);
  for (std::size_t k = 0; k < count; ++k)
    own[k] = value(first + k, layer);
  return merged(std::move(own), layer, root);
}

std::vector<double> FloodMaps::values_on(const PixelGrid &other, Layer layer) const
{
  std::vector<int> columns(other.columns);
  for (int column = 0; column < other.columns; ++column)
    columns[column] = pixel_grid.nearest(other.centre(column)).first;
  std::vector<double> own;
  own.reserve(other.count());
  for (int row = 0; row < other.rows; ++row)
  {
    const std::size_t first =
        std::size_t(pixel_grid.nearest(other.centre(row * other.columns)).second) *
        pixel_grid.columns;
    for (const int column : columns)
      own.push_back(value(first + column, layer));
  }
  return merged(std::move(own), layer, 0);
}

double FloodMaps::greatest_depth() const
{
  float greatest = 0;
  for (const std::uint32_t index : flooded)
    greatest = std::max(greatest, pixels[index].depth);
  return mpi::max(double{greatest}, comm);
}

Peaks FloodMaps::peaks() const
{
  struct Row
  {
    std::uint32_t pixel;
    float level, depth;
  };
  std::vector<Row> rows;
  rows.reserve(flooded.size());
  for (const std::uint32_t index : flooded)
    rows.push_back({index, pixels[index].level, pixels[index].depth});
  rows = mpi::gather(std::move(rows), comm);

  // A pixel has a row from each rank that has owned it, and the row with the highest level counts.
  std::sort(rows.begin(), rows.end(),
            [](const Row &a, const Row &b)
            { return std::tie(a.pixel, b.level) < std::tie(b.pixel, a.level); });
  Peaks all{pixel_grid, {}, {}};
  for (const Row &row : rows)
    if (all.pixels.empty() || all.pixels.back().first != row.pixel)
      all.pixels.push_back({row.pixel, {row.level, row.depth}});
  return all;
}

void FloodMaps::collect()
{
  std::vector<double> rows;
  if (!mpi::is_first_rank(comm))
    append_rows(rows);
  rows = mpi::gather(std::move(rows), comm);
  for (std::size_t k = 0; k < rows.size(); k += numbers_per_pixel)
    merge_row(&rows[k]);
}
} // namespace dwe::output
