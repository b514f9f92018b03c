#include <dwe/base/format.h>
#include <dwe/input/formula.h>

#include <algorithm>
#include <array>
#include <optional>

namespace dwe::input
{
namespace
{
using Function = std::function<double(double)>;

// As fractions of the functions' range: the smallest jump, the largest distance of a function from
// the line between two knots, and the smallest pulse.
constexpr double least_jump = 1e-5;
constexpr double chord_tolerance = 0.03;
constexpr double least_pulse = 1e-3;

std::vector<double> sample_times(double start, double end, std::size_t count,
                                 std::vector<double> hints)
{
  hints.erase(std::remove_if(hints.begin(), hints.end(),
                             [&](double time) { return !(time > start && time < end); }),
              hints.end());
  hints.insert(hints.end(), {start, end});
  std::sort(hints.begin(), hints.end());
  std::vector<double> times = hints;
  for (std::size_t i = 1; i < hints.size(); ++i)
    times.push_back((hints[i - 1] + hints[i]) / 2);
  for (std::size_t i = 1; i < count; ++i)
    times.push_back(start + (end - start) * i / count);
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

/// The median slope of the five intervals round interval @p i, which a jump does not disturb.
double background_slope(const std::vector<double> &times, const std::vector<double> &values,
                        std::size_t i)
{
  std::array<double, 5> slopes{};
  const std::size_t first = std::min(i < 2 ? 0 : i - 2, times.size() - 6);
  for (std::size_t j = first; j < first + 5; ++j)
    slopes[j - first] = (values[j + 1] - values[j]) / (times[j + 1] - times[j]);
  std::nth_element(slopes.begin(), slopes.begin() + 2, slopes.end());
  return slopes[2];
}

/// Bisects towards the half that departs more from @p slope, down to neighbouring numbers.
/// Points are (time, value).
std::optional<double> find_jump(const Function &f, Point a, Point b, double slope, double least)
{
  const auto excess = [&](const Point &p, const Point &q)
  { return std::abs(q.y - p.y - slope * (q.x - p.x)); };
  for (int i = 0; i < 100 && excess(a, b) > least; ++i)
  {
    const double time = (a.x + b.x) / 2;
    // Of the two neighbours, the one that the user wrote has the fewer digits.
    if (time <= a.x || time >= b.x)
      return show_exactly(a.x).size() < show_exactly(b.x).size() ? a.x : b.x;
    const Point middle{time, f(time)};
    (excess(a, middle) > excess(middle, b) ? b : a) = middle;
  }
  return std::nullopt;
}

struct Samples
{
  std::vector<double> times;
  std::vector<std::vector<double>> values; ///< By function.
  double range = 0;

  /// The sample that is farthest from the chord between two others, if the chord does not do.
  std::optional<std::size_t> outlier(std::size_t first, std::size_t last) const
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
    const bool fits = farthest <= chord_tolerance * range && overshoot <= least_pulse * range;
    return fits || worst == first ? std::nullopt : std::optional(worst);
  }

  /// Douglas and Peucker's simplification of the samples from @p first to @p last.
  void simplify(std::size_t first, std::size_t last, std::vector<Knot> &knots) const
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
        const std::size_t cut = lopsided && knots.size() > 200 ? (a + b) / 2 : *found;
        knots.push_back({times[cut], false});
        open.insert(open.end(), {{a, cut}, {cut, b}});
      }
    }
  }
};

Samples sample(const std::vector<Function> &functions, const std::vector<double> &times)
{
  Samples samples{times, {}, 0};
  for (const Function &f : functions)
  {
    std::vector<double> &values = samples.values.emplace_back(times.size());
    std::transform(times.begin(), times.end(), values.begin(), f);
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    // Rounding noise on a constant is no shape.
    if (*high - *low > 1e-10 * std::abs(*high))
      samples.range = std::max(samples.range, *high - *low);
  }
  return samples;
}
} // namespace

std::vector<Knot> trace(const std::vector<Function> &functions, double start, double end,
                        const std::vector<double> &hints)
{
  const std::size_t count = std::clamp<std::size_t>(32768 / functions.size(), 1024, 16384);
  const Samples samples = sample(functions, sample_times(start, end, count, hints));
  const std::vector<double> &times = samples.times;
  std::vector<Knot> knots;
  if (samples.range == 0 || times.size() < 6)
    return knots;

  std::size_t first = 0;
  for (std::size_t i = 0; i + 1 < times.size(); ++i)
    for (std::size_t k = 0; k < functions.size(); ++k)
      if (const std::vector<double> &values = samples.values[k]; values[i] != values[i + 1])
        if (const auto jump =
                find_jump(functions[k], {times[i], values[i]}, {times[i + 1], values[i + 1]},
                          background_slope(times, values, i), least_jump * samples.range))
        {
          if (*jump > start && *jump < end)
            knots.push_back({*jump, true});
          samples.simplify(first, i, knots);
          first = i + 1;
        }
  samples.simplify(first, times.size() - 1, knots);

  std::sort(knots.begin(), knots.end(),
            [](const Knot &a, const Knot &b)
            { return a.time != b.time ? a.time < b.time : a.sharp && !b.sharp; });
  knots.erase(std::unique(knots.begin(), knots.end(),
                          [](const Knot &a, const Knot &b) { return a.time == b.time; }),
              knots.end());
  return knots;
}
} // namespace dwe::input
