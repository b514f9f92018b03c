#include <dwe/output/report/curve.h>

#include <algorithm>

namespace dwe::output
{
namespace
{
std::vector<double> thinned(const std::vector<double> &points, std::size_t most)
{
  const double stretches = 0.3 * double(most);
  const std::size_t last = points.size() - 2;
  const double width = (points[last] - points[0]) / stretches;
  std::vector<double> kept;
  const auto keep = [&](std::size_t i) { kept.insert(kept.end(), {points[i], points[i + 1]}); };
  keep(0);
  for (std::size_t i = 2; i < last;)
  {
    std::size_t low = i;
    std::size_t high = i;
    for (const double end = points[i] + width; i < last && !(points[i] > end); i += 2)
    {
      low = points[i + 1] < points[low + 1] ? i : low;
      high = points[i + 1] > points[high + 1] ? i : high;
    }
    keep(std::min(low, high));
    if (low != high)
      keep(std::max(low, high));
  }
  keep(last);
  return kept;
}
} // namespace

void Curve::add(double time, double value, std::size_t most)
{
  points.insert(points.end(), {time, value});
  if (points.size() > 2 * most)
    points = thinned(points, most);
}
} // namespace dwe::output
