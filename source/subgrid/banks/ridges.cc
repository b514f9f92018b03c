#include <dwe/base/mpi.h>
#include <dwe/mesh/part.h>
#include <dwe/subgrid/banks/ridges.h>

#include <algorithm>

namespace dwe
{
namespace
{
/// The side of a window without its margins, in pixels. It takes about ten megabytes.
constexpr int usual_window = 1024;

/// With a narrower square, to fill the pits of single pixels would also fill what parts two banks.
constexpr int least_width_to_fill_pits = 12;

/// Replaces each value by the least over the square that has its first corner there, and then by
/// the greatest over the squares that hold it. Only the margins of the window see a row's end.
void open_by_square(std::vector<float> &values, std::size_t columns, std::size_t width)
{
  // Each pass doubles the length that a value stands for.
  const auto for_each_offset = [&](const auto &pass)
  {
    for (const std::size_t stride : {std::size_t{1}, columns})
      for (std::size_t reach = 1; reach < width; reach *= 2)
        pass(stride * std::min(reach, width - reach));
  };
  for_each_offset(
      [&](std::size_t offset)
      {
        for (std::size_t k = 0; k + offset < values.size(); ++k)
          values[k] = std::min(values[k], values[k + offset]);
      });
  for_each_offset(
      [&](std::size_t offset)
      {
        for (std::size_t k = values.size(); k-- > offset;)
          values[k] = std::max(values[k], values[k - offset]);
      });
}
} // namespace

Ridges::Ridges(const Mesh &mesh, const Ground &ground, const PixelGrid &grid, int width,
               double least_height)
    : grid(grid), ground(ground), coverage(mesh), found(grid.count())
{
  const int side = std::max(usual_window, 2 * width);
  const MPI_Comm comm = comm_of(mesh);
  const long across = (grid.columns + side - 1) / side,
             n_windows = across * ((grid.rows + side - 1) / side);
  const long rank = mpi::this_rank(comm), n_ranks = mpi::n_ranks(comm);
  mpi::with_shared_errors(
      comm,
      [&]
      {
        for (long k = n_windows * rank / n_ranks; k < n_windows * (rank + 1) / n_ranks; ++k)
          search(k % across * side, k / across * side, side, width, least_height);
      });

  std::vector<Pixel> values;
  values.reserve(pixels.size());
  for (const unsigned int pixel : pixels)
    values.push_back(found[pixel]);
  values = mpi::gather(std::move(values), comm);
  pixels = mpi::gather(std::move(pixels), comm);
  for (std::size_t k = 0; k < pixels.size(); ++k)
    found.write(pixels[k]) = values[k];
  std::sort(pixels.begin(), pixels.end());
}

double Ridges::level_at(const Point &point) const
{
  const std::optional<unsigned int> region = coverage.region_at(point);
  return region ? ground.level(*region, point) : NAN;
}

double Ridges::level(unsigned int pixel) const
{
  return found[pixel].height > 0 ? found[pixel].level : level_at(grid.centre(pixel));
}

double Ridges::top(unsigned int pixel, const Point &direction) const
{
  constexpr int parts = 6; // Of a pixel, on each side.
  if (!(found[pixel].height > 0) || norm(direction) == 0)
    return level(pixel);
  const Point step = grid.size / (parts * norm(direction)) * Point{-direction.y, direction.x};
  double highest = level(pixel);
  int place = 0;
  for (int k = -parts; k <= parts; ++k)
    if (const double there = level_at(grid.centre(pixel) + k * step); there > highest)
      std::tie(highest, place) = std::pair(there, k);
  // Ground that still rises at the end is a slope, such as the side of a gap.
  return std::abs(place) < parts ? highest : level(pixel);
}

void Ridges::search(int left, int top, int side, int width, double least_height)
{
  const int margin = width + 2;
  PixelGrid window = grid;
  window.corner = grid.corner + grid.size * Point{double(left - margin), double(margin - top)};
  window.columns = std::min(side, grid.columns - left) + 2 * margin;
  window.rows = std::min(side, grid.rows - top) + 2 * margin;

  // Where there is no ground, nothing stops the square.
  std::vector<float> levels(window.count(), HUGE_VALF);
  std::map<unsigned int, bool> is_drawn;
  coverage.for_each_pixel(window,
                          [&](std::uint32_t pixel, unsigned int region)
                          {
                            const auto [entry, is_new] = is_drawn.try_emplace(region);
                            if (is_new)
                              entry->second = ground.is_drawn(region);
                            if (!entry->second)
                              levels[pixel] = float(ground.level(region, window.centre(pixel)));
                          });
  if (is_drawn.empty())
    return;

  // The square would hang on the lowest points of a survey's noise, so those are filled first.
  std::vector<float> base = levels;
  if (width >= least_width_to_fill_pits)
  {
    const auto turn_over = [&]
    {
      for (std::size_t k = 0; k < base.size(); ++k)
        base[k] = levels[k] == HUGE_VALF ? HUGE_VALF : -base[k];
    };
    turn_over();
    open_by_square(base, window.columns, 3);
    turn_over();
  }
  open_by_square(base, window.columns, width);

  for (int row = margin; row < window.rows - margin; ++row)
    for (int column = margin; column < window.columns - margin; ++column)
      if (const int k = row * window.columns + column;
          levels[k] != HUGE_VALF && levels[k] - base[k] >= least_height)
      {
        pixels.push_back((top + row - margin) * grid.columns + left + column - margin);
        found.write(pixels.back()) = {levels[k], levels[k] - base[k]};
      }
}
} // namespace dwe
