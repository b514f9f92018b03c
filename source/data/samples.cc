#include <dwe/data/samples.h>

#include <algorithm>

namespace dwe::input
{
/// The sample that is farthest from the chord between two others, if the chord does not do.
std::optional<std::size_t> Samples::outlier(std::size_t first, std::size_t last) const
{
  double farthest = 0;
  double overshoot = 0;
  std::size_t worst = first;
  for (const std::vector<double> &v : values)
  {
    const double slope = (v[last] - v[first]) / (times[last] - times[first]);
    const auto [low, high] = std::minmax(v[first], v[last]);
    for (std::size_t i = first + 1; i < last; ++i)
    {
      overshoot = std::max({overshoot, v[i] - high, low - v[i]});
      const double distance = std::abs(v[i] - v[first] - slope * (times[i] - times[first]));
      if (distance > farthest)
      {
        farthest = distance;
        worst = i;
      }
    }
  }
  const bool fits = farthest <= std::max(noise, chord_tolerance * range) &&
                    overshoot <= std::max(noise, least_pulse * range);
  return fits || worst == first ? std::nullopt : std::optional(worst);
}

void Samples::simplify(std::size_t first, std::size_t last,
                       std::vector<Breakpoint> &breakpoints) const
{
  std::vector<std::pair<std::size_t, std::size_t>> open{{first, last}};
  while (!open.empty())
  {
    const auto [a, b] = open.back();
    open.pop_back();
    if (const auto found = b > a + 1 ? outlier(a, b) : std::nullopt)
    {
      // Halving long stretches first keeps the work for periodic functions at n log n.
      const bool lopsided = std::min(*found - a, b - *found) < (b - a) / 16;
      const std::size_t cut = lopsided && breakpoints.size() > 200 ? (a + b) / 2 : *found;
      breakpoints.push_back({times[cut], false});
      open.insert(open.end(), {{a, cut}, {cut, b}});
    }
  }
}
} // namespace dwe::input
