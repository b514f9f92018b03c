#include <dwe/base/format.h>
#include <dwe/data/tables/columns.h>
#include <dwe/data/tables/record.h>
#include <dwe/data/tables/stated_unit.h>
#include <dwe/data/tables/times.h>
#include <dwe/data/text/text.h>

#include <algorithm>

namespace dwe::input
{
namespace
{
class TableSeries : public Field
{
public:
  /// Keeps only the corners at which the course changes.
  TableSeries(const Course &all, Dimension dimension)
  {
    const std::size_t last = all.times.size() - 1;
    for (std::size_t i = 0; i <= last; ++i)
    {
      const double time = all.times[i];
      const double value = all.values[i];
      // Beyond its ends the course is level.
      const Point in = course.times.empty()
                           ? Point{1, 0}
                           : Point{time - course.times.back(), value - course.values.back()};
      const Point out =
          i == last ? Point{1, 0} : Point{all.times[i + 1] - time, all.values[i + 1] - value};
      const bool repeated = out.x == 0 && out.y == 0;
      const bool straight = std::abs(cross(in, out)) <= 1e-12 * std::abs(in.x * out.y);
      if (!repeated && !straight)
        course.add(time, value);
    }
    if (course.times.empty())
      course.add(all.times[last], all.values[last]);

    // A level's size is only its datum. Half a metre lets waves of 5 cm pass for noise.
    const auto [low, high] = std::minmax_element(all.values.begin(), all.values.end());
    shape = course.shape(dimension == Dimension::length ? 0.5 : std::max(-*low, *high));
  }

  double value(const Point & /*point*/, double time) const override { return course.value(time); }
  double value_in_step(const Point & /*point*/, double time, double from, double to) const override
  {
    const auto corner = std::upper_bound(course.times.begin(), course.times.end(), from);
    if (corner == course.times.end() || *corner >= to)
      return course.value(time);
    if (fitted_step != std::array{from, to})
    {
      fitted_step = {from, to};
      fitted = course.fit(from, to);
    }
    const double s = std::clamp((time - from) / (to - from), 0.0, 1.0);
    return (1 - s) * fitted[0] + s * fitted[1];
  }
  bool varies_in_space() const override { return false; }
  bool varies_in_time() const override { return course.times.size() > 1; }
  std::vector<Breakpoint> breakpoints(double start, double end,
                                      const std::vector<Point> & /*probes*/) const override
  {
    return varies_in_time() ? shape.breakpoints(start, end) : std::vector<Breakpoint>{};
  }

private:
  Course course;
  Course shape;
  mutable std::array<double, 2> fitted_step{}, fitted{};
};

void warn_if_short(const Course &course, const std::string &file, Context &context)
{
  if (course.times[0] > context.start)
    context.notes.warnings.push_back(
        file + ": the series starts at " + context.show_time(course.times[0]) +
        ", after the run does; its first value, " + show(course.values[0]) + ", holds until then");
  if (course.times.back() < context.end)
    context.notes.warnings.push_back(file + ": the series ends at " +
                                     context.show_time(course.times.back()) +
                                     ", before the run does; its last value, " +
                                     show(course.values.back()) + ", holds to the end");
}

/// The readings in SI units.
std::vector<double> read_values(const Table &table, std::size_t column, const Quantity &quantity,
                                const StatedUnit &unit, const Conversion &conversion)
{
  std::vector<double> values = read_readings(table, column, quantity);
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    values[i] =
        conversion(unit.by_row.empty() ? values[i] : values[i] * unit.by_row[i] / unit.size);
    if (std::abs(values[i]) >= 1e15)
      throw InputError({table.file, table.rows[i].line}, "a number in this row is too large",
                       "Correct or remove the row.");
  }
  return values;
}

std::string span_of(const Times &times)
{
  const auto show_one = [&](double time)
  { return times.dated ? show_date(time) : show(time) + " s"; };
  return count_of(times.seconds.size(), "row") + " from " + show_one(times.seconds.front()) +
         " to " + show_one(times.seconds.back()) + (times.dated ? " " : ", ") + times.account;
}
} // namespace

FieldPtr table_series(Table table, const Quantity &quantity, Context &context)
{
  const bool is_rain = quantity.role == Quantity::Role::rain;
  const std::string options =
      "unit, scale, offset, missing, column, time column, sheet, where, time "
      "zone, date order, decimal mark, longest gap";
  table.named.allow_only(options + (is_rain ? ", stamp, cumulative" : ""), "this table");

  const std::vector<std::size_t> time_columns = find_time_columns(table);
  keep_one_record(table, time_columns, quantity, context.notes);
  const Times times = read_times(table, time_columns, context);
  const std::size_t column = find_value_column(table, time_columns, quantity, context.notes);
  const StatedUnit unit = find_unit(table, column, quantity);
  const Conversion conversion = Conversion::of(table.named, unit.size, unit.dimension);
  Record record{table,
                column,
                {times.seconds, read_values(table, column, quantity, unit, conversion)},
                times.dated};

  std::optional<RainRows> rain;
  if (is_rain)
    rain.emplace(record, time_columns, unit.dimension == Dimension::length, !unit.name.empty(),
                 context.notes);
  if (times.dated)
  {
    const double first = rain && context.reference != times.seconds[0]
                             ? rain->beginning(record.rows)
                             : times.seconds[0];
    const double reference = context.reference_for(first, {table.file, table.rows[0].line});
    for (double &time : record.rows.times)
      time -= reference;
  }
  const std::string gaps = bridge_gaps(record, context);
  const Course course = rain ? rain->intensity(record, context) : std::move(record.rows);
  if (!rain)
    warn_if_short(course, table.file, context);

  Range range;
  for (const double value : course.values)
    range.add(value);
  if (!(std::max(-range.least, range.most) < 1e15))
    throw InputError({table.file, 0}, "the rows are too close in time for their rain",
                     "Correct their times.");
  context.notes.facts.push_back(
      table.file + ": column " + table.label(column) + (rain ? ", " + rain->account() : "") + ", " +
      conversion.text(unit.name, unit.dimension) + "; " + range.text(4, quantity.dimension) + "; " +
      span_of(times) + "; " + gaps);
  auto series = std::make_shared<TableSeries>(course, quantity.dimension);
  series->origin = table.named.origin;
  return series;
}
} // namespace dwe::input
