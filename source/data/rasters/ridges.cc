#include <dwe/data/rasters/ridges.h>

#include <algorithm>
#include <cmath>

namespace dwe::input
{
namespace
{
/// The rays reach across a large building, in pixels. At that distance they are two pixels apart.
constexpr int longest_ray = 40, n_lines = 64;

/// Returns the first pixel with data along a ray, or NaN.
double end_of_ray(const Pixels &pixels, const Point &from, const Point &direction)
{
  double value = NAN;
  for (int step = 1; step <= longest_ray && std::isnan(value); ++step)
  {
    const Point at = from + step * direction;
    value = pixels.at(0, int(std::floor(at.x)), int(std::floor(at.y)));
  }
  return value;
}
} // namespace

std::optional<double> ridge_across_gap(const Pixels &pixels, const Point &position,
                                       double least_height)
{
  std::vector<double> rim;
  double crest = -HUGE_VAL;
  for (int line = 0; line < n_lines; ++line)
  {
    const Point direction{std::cos(M_PI * line / n_lines), std::sin(M_PI * line / n_lines)};
    const double ahead = end_of_ray(pixels, position, direction),
                 behind = end_of_ray(pixels, position, -1 * direction);
    // A gap that is open on one side is the edge of the survey, or a river.
    if (std::isnan(ahead) || std::isnan(behind))
      return std::nullopt;
    rim.insert(rim.end(), {ahead, behind});
    crest = std::max(crest, std::min(ahead, behind));
  }
  // A ridge is narrow if two thirds of the rim lie below it. The banks of a ditch are not.
  const auto ground = rim.begin() + std::ptrdiff_t(2 * rim.size() / 3);
  std::nth_element(rim.begin(), ground, rim.end());
  return crest >= *ground + least_height ? std::optional(crest) : std::nullopt;
}
} // namespace dwe::input
