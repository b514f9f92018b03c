#include <dwe/base/format.h>
#include <dwe/input/series.h>

#include <algorithm>

namespace dwe::input
{
void Course::add(double time, double value)
{
  times.push_back(time);
  values.push_back(value);
}

Course::Bracket Course::bracket(double time) const
{
  const std::size_t after = std::lower_bound(times.begin(), times.end(), time) - times.begin();
  if (after == times.size())
    return {after - 1, after - 1, 0};
  if (after == 0 || times[after] == time)
    return {after, after, 0};
  return {after - 1, after, (time - times[after - 1]) / (times[after] - times[after - 1])};
}

std::vector<Knot> Course::knots(double start, double end) const
{
  std::vector<Knot> result;
  for (const double time : times)
    if (time > start && time < end && (result.empty() || result.back().time < time))
      result.push_back({time, true});
  return result;
}

Course rain_course(const Course &rows, double dry, const std::string &file, Context &context)
{
  const std::size_t last = rows.times.size() - 1;
  Course course;
  if (rows.times[0] > context.start)
  {
    course.add(rows.times[0], dry);
    context.notes.warnings.push_back(file + ": the rain record starts at " + show(rows.times[0]) +
                                     " s, after the run does; no rain falls before");
  }
  for (std::size_t i = 0; i <= last; ++i)
  {
    if (context.step_rain && i > 0)
      course.add(rows.times[i], rows.values[i - 1]);
    course.add(rows.times[i], rows.values[i]);
  }
  if (rows.times[last] >= context.end)
    return course;

  std::string assumed = "no rain falls after that";
  if (last == 0)
    assumed = "its only value holds to the end";
  else if (rows.values[last] != dry)
  {
    // The last block of a hyetograph is as long as the one before.
    const double stop =
        context.step_rain ? 2 * rows.times[last] - rows.times[last - 1] : rows.times[last];
    course.add(stop, rows.values[last]);
    course.add(stop, dry);
    if (context.step_rain)
      assumed = "its last value holds as long as the one before, until " + show(stop) + " s, and " +
                assumed;
  }
  context.notes.warnings.push_back(file + ": the rain record ends at " + show(rows.times[last]) +
                                   " s, before the run does; " + assumed);
  return course;
}
} // namespace dwe::input
