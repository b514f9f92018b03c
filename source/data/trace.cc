#include <dwe/base/format.h>
#include <dwe/data/formula.h>
#include <dwe/data/samples.h>

#include <algorithm>
#include <array>
#include <optional>

namespace dwe::input
{
namespace
{
using Function = std::function<double(double)>;

// The smallest jump, as a fraction of the functions' range.
constexpr double least_jump = 1e-5;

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
    // The jump lies between two neighbouring numbers. The one that the user wrote has the fewer
    // digits.
    if (time <= a.x || time >= b.x)
      return show_exactly(a.x).size() < show_exactly(b.x).size() ? a.x : b.x;
    const Point middle{time, f(time)};
    (excess(a, middle) > excess(middle, b) ? b : a) = middle;
  }
  return std::nullopt;
}

Samples sample(const std::vector<Function> &functions, const std::vector<double> &times)
{
  Samples samples;
  samples.times = times;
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

void add_breakpoints(const std::vector<Function> &functions, const Samples &samples,
                     std::vector<Breakpoint> &breakpoints)
{
  const std::vector<double> &times = samples.times;
  std::size_t first = 0;
  for (std::size_t i = 0; i + 1 < times.size(); ++i)
    for (std::size_t k = 0; k < functions.size(); ++k)
      if (const std::vector<double> &values = samples.values[k]; values[i] != values[i + 1])
        if (const auto jump =
                find_jump(functions[k], {times[i], values[i]}, {times[i + 1], values[i + 1]},
                          background_slope(times, values, i), least_jump * samples.range))
        {
          breakpoints.push_back({*jump, true});
          samples.simplify(first, i, breakpoints);
          first = i + 1;
        }
  samples.simplify(first, times.size() - 1, breakpoints);
}

bool is_straight(const std::vector<Function> &functions, double from, double to, double range)
{
  // The ends are left out, since they may be jumps.
  constexpr std::size_t count = 64;
  std::vector<double> times = sample_times(from, to, count, {});
  times.front() += 1e-9 * (to - from);
  times.back() -= 1e-9 * (to - from);
  Samples samples = sample(functions, times);
  samples.range = range;
  std::vector<Breakpoint> breakpoints;
  samples.simplify(0, times.size() - 1, breakpoints);
  return breakpoints.empty();
}
} // namespace

std::vector<Breakpoint> trace(const std::vector<Function> &functions, double start, double end,
                              const std::vector<double> &hints)
{
  const std::size_t count = std::clamp<std::size_t>(16384 / functions.size(), 1024, 8192);
  std::vector<Breakpoint> breakpoints;
  double from = start, range = 0;
  const std::vector<double> ends = period_ends(start, end);
  for (const double to : ends)
  {
    Samples samples = sample(functions, sample_times(from, to, count, hints));
    const std::size_t first_new = breakpoints.size();
    if (samples.range > 0 && samples.times.size() >= 6)
    {
      range = samples.range = std::max(range, samples.range);
      add_breakpoints(functions, samples, breakpoints);
    }

    // Two periods meet in a breakpoint unless one line serves from the breakpoint before to the
    // breakpoint after.
    double before = start, after = to;
    for (std::size_t k = 0; k < breakpoints.size(); ++k)
      if (k < first_new)
        before = std::max(before, breakpoints[k].time);
      else
        after = std::min(after, breakpoints[k].time);
    if (before < from && from < after && range > 0 && !is_straight(functions, before, after, range))
      breakpoints.push_back({from, false});
    from = to;
  }

  breakpoints.erase(std::remove_if(breakpoints.begin(), breakpoints.end(),
                                   [&](const Breakpoint &breakpoint)
                                   { return !(breakpoint.time > start && breakpoint.time < end); }),
                    breakpoints.end());
  std::sort(breakpoints.begin(), breakpoints.end(),
            [](const Breakpoint &a, const Breakpoint &b)
            { return a.time != b.time ? a.time < b.time : a.sharp && !b.sharp; });
  breakpoints.erase(std::unique(breakpoints.begin(), breakpoints.end(),
                                [](const Breakpoint &a, const Breakpoint &b)
                                { return a.time == b.time; }),
                    breakpoints.end());
  return breakpoints;
}
} // namespace dwe::input
