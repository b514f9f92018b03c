#include <dwe/base/assert.h>
#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/output/error_estimate.h>

#include <cmath>

namespace dwe
{
namespace
{
double difference(const Peaks::Water &a, const Peaks::Water &b)
{
  return a.depth > 0 && b.depth > 0 ? std::abs(a.level - b.level) : std::max(a.depth, b.depth);
}

/// Returns the wet pixels of some @p peaks by their numbers in a @p grid. The two grids have the
/// same pixels, but may reach differently far.
std::vector<std::pair<std::uint32_t, Peaks::Water>> on_grid(const Peaks &peaks,
                                                            const PixelGrid &grid)
{
  Assert(peaks.grid.size == grid.size, ExcMessage("Both runs must have the same pixels."));
  std::vector<std::pair<std::uint32_t, Peaks::Water>> pixels;
  for (const auto &[own, water] : peaks.pixels)
  {
    const Point centre = peaks.grid.centre(own);
    if (const std::uint32_t pixel = grid.nearest_pixel(centre);
        norm(grid.centre(pixel) - centre) < grid.size / 2)
      pixels.emplace_back(pixel, water);
  }
  return pixels;
}
} // namespace

ErrorEstimate estimate_error(const Peaks &run, const Peaks &other, double factor, double wet_depth,
                             const std::vector<Polygon> &region)
{
  ErrorEstimate estimate;
  AssertDimension(run.gauges.size(), other.gauges.size());
  for (std::size_t k = 0; k < run.gauges.size(); ++k)
    estimate.gauges.emplace_back(run.gauges[k].first,
                                 factor * difference(run.gauges[k].second, other.gauges[k].second));

  const PolygonIndex polygons(region);
  std::vector<double> counted;
  const auto theirs = on_grid(other, run.grid);
  for (auto a = run.pixels.begin(), b = theirs.begin(); a != run.pixels.end() || b != theirs.end();)
  {
    const std::uint32_t pixel =
        std::min(a != run.pixels.end() ? a->first : ~0U, b != theirs.end() ? b->first : ~0U);
    const auto take = [&](auto &next, const auto &all)
    { return next != all.end() && next->first == pixel ? (next++)->second : Peaks::Water(); };
    const Peaks::Water first = take(a, run.pixels), second = take(b, theirs);
    const double error = factor * difference(first, second);
    estimate.pixels.emplace_back(pixel, float(error));
    if (std::max(first.depth, second.depth) > wet_depth &&
        (region.empty() || !polygons.containing(run.grid.centre(pixel)).empty()))
      counted.push_back(error);
  }

  estimate.is_dry = counted.empty();
  if (estimate.is_dry)
    return estimate;
  const auto ninth_tenth = counted.begin() + std::ptrdiff_t((9 * counted.size() - 1) / 10);
  std::nth_element(counted.begin(), ninth_tenth, counted.end());
  estimate.level = *ninth_tenth;
  return estimate;
}
} // namespace dwe
