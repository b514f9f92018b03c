#include <dwe/base/format.h>
#include <dwe/data/tables/series.h>
#include <dwe/data/text/text.h>

#include <algorithm>

namespace dwe::input
{
namespace
{
using Row = Table::Row;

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

bool names_any(const std::string &title, std::string_view names)
{
  const std::vector<std::string> words = split(Heading(title).name, " _-/.");
  return std::any_of(words.begin(), words.end(),
                     [&](const std::string &word) { return is_one_of(word, names); });
}

std::string_view usual_names(Dimension dimension)
{
  switch (dimension)
  {
  case Dimension::time:
    return "t time date datetime timestamp zeit datum temps tiempo elapsed";
  case Dimension::discharge:
    return "q discharge flow inflow outflow abfluss value";
  case Dimension::flux:
    return "q flux value";
  case Dimension::length:
    return "level stage depth h wl wse elevation tide head value";
  case Dimension::rate:
    return "rain rainfall intensity precipitation precip i p value";
  default:
    return "value slope";
  }
}

bool is_time_column(const Table &table, std::size_t column)
{
  const std::string title = table.header.cell(column);
  return names_any(title, usual_names(Dimension::time)) ||
         unit_size(Heading(title).unit, Dimension::time) || is_date(table.rows[0].cell(column)) ||
         to_clock(table.rows[0].cell(column));
}

/// Whether the column counts the rows, as data frames and spreadsheets write it.
bool is_index_column(const Table &table, std::size_t column)
{
  return column == 0 && table.columns > 2 && !table.header.cells.empty() &&
         (table.header.cell(0).empty() || names_any(table.header.cell(0), "id index no nr row"));
}

std::size_t find_time_column(const Table &table)
{
  for (std::size_t column = 0; column < table.columns; ++column)
    if (is_time_column(table, column))
      return column;
  std::size_t column = is_index_column(table, 0) ? 1 : 0;
  while (column + 2 < table.columns && table.rows[0].cell(column).empty())
    ++column;
  return column;
}

/// The column of numbers whose unit and name suit the dimension best.
std::size_t find_value_column(const Table &table, std::size_t time_column, Dimension dimension,
                              Notes &notes)
{
  std::vector<std::size_t> best;
  int best_score = -1;
  for (std::size_t column = 0; column < table.columns; ++column)
  {
    const auto has_number = [&](const Row &row) { return Numeral(row.cell(column)).valid(); };
    if (column == time_column || std::none_of(table.rows.begin(), table.rows.end(), has_number))
      continue;
    const std::string title = table.header.cell(column);
    const int score = is_time_column(table, column) || is_index_column(table, column)
                          ? 0
                          : 1 + (names_any(title, usual_names(dimension)) ? 1 : 0) +
                                (unit_size(Heading(title).unit, dimension) ? 2 : 0);
    if (score > best_score)
      best.clear();
    if (score >= best_score)
      best.push_back(column);
    best_score = std::max(score, best_score);
  }
  if (best.empty())
    throw InputError({table.file, table.rows[0].line}, "there is no column of values",
                     "Give a time and a number in each row.");
  const auto after = std::upper_bound(best.begin(), best.end(), time_column);
  const std::size_t column = after == best.end() ? best[0] : *after;
  if (best.size() > 1)
    notes.warnings.push_back(table.file + ": several columns could hold the values; column " +
                             table.label(column) + " is used");
  else if (table.columns > 2)
    notes.facts.push_back(table.file + ": the values are in column " + table.label(column));
  return column;
}

/// Once the dimension is known, looser spellings are safe: "h", "minutes since start", "Qcfs".
std::string unit_in(const Heading &heading, Dimension dimension)
{
  if (!heading.unit.empty())
    return heading.unit;
  const std::vector<std::string> words = split(heading.name, " _-");
  if (dimension == Dimension::time)
    for (const std::string &word : words)
      if (unit_size(word, dimension))
        return word;
  if (words.size() > 1 && words.back() == "in" &&
      (dimension == Dimension::rate || dimension == Dimension::length))
    return words.back();
  for (const std::string &name : split(usual_names(dimension), " "))
    if (starts_with(heading.name, name) && heading.name.size() > name.size() + 1 &&
        unit_size(heading.name.substr(name.size()), dimension))
      return heading.name.substr(name.size());
  return "";
}

double column_unit(const Table &table, std::size_t column, Dimension dimension, Notes &notes)
{
  const std::string unit = unit_in(Heading(table.header.cell(column)), dimension);
  if (unit.empty() || unit == "-" || dimension == Dimension::none)
    return default_unit_size(dimension);
  const auto size = unit_size(unit, dimension);
  if (!size)
    throw InputError({table.file, table.header.line},
                     "the unit " + quote(unit) + " of column " + table.label(column) +
                         (is_unit(unit) ? " does not suit this quantity" : " is not known"),
                     dimension == Dimension::rate && unit_size(unit, Dimension::length)
                         ? "Rain is an intensity: divide each depth by its interval, and head the "
                           "column 'Rain (mm/h)'."
                         : "Use " + unit_examples(dimension) + ".");
  if (*size != default_unit_size(dimension))
    notes.facts.push_back(table.file + ": column " + table.label(column) + " is converted from " +
                          unit);
  return *size;
}

/// A date, joined with the time of day if that has a column of its own.
std::string date_cell(const Row &row, std::size_t column)
{
  for (const std::size_t beside : {column + 1, column - 1})
    if (to_clock(row.cell(beside)) && !contains(row.cell(column), ":"))
      return row.cell(column) + " " + row.cell(beside);
  return row.cell(column);
}

DateOrder find_date_order(const Table &table, std::size_t column)
{
  const Row *ambiguous = nullptr;
  for (const Row &row : table.rows)
  {
    const auto day_first = to_date(row.cell(column), DateOrder::day_first);
    const auto month_first = to_date(row.cell(column), DateOrder::month_first);
    if (day_first.has_value() != month_first.has_value())
      return day_first ? DateOrder::day_first : DateOrder::month_first;
    if (!ambiguous && day_first != month_first && !to_date(row.cell(column), DateOrder::unknown))
      ambiguous = &row;
  }
  if (ambiguous != nullptr)
    throw InputError({table.file, ambiguous->line},
                     "the date " + quote(ambiguous->cell(column)) +
                         " may have the day or the month first",
                     "Set 'Date order' in subsection Input, or write dates as 2024-02-01.");
  return DateOrder::day_first;
}

std::vector<double> read_dates(const Table &table, std::size_t column, Context &context)
{
  const DateOrder order = context.date_order != DateOrder::unknown ? context.date_order
                                                                   : find_date_order(table, column);
  std::vector<double> times;
  for (const Row &row : table.rows)
  {
    const auto date = to_date(date_cell(row, column), order);
    if (!date)
      throw InputError({table.file, row.line},
                       quote(date_cell(row, column)) +
                           " is not a date like those of the other rows",
                       "Write dates as 2024-02-01 13:30.");
    times.push_back(*date);
  }
  const double reference = context.reference_for(times[0], {table.file, table.rows[0].line});
  for (double &time : times)
    time -= reference;
  return times;
}

std::vector<double> read_times(const Table &table, std::size_t column, Context &context)
{
  const Row &first = table.rows[0];
  if (is_date(first.cell(column)))
    return read_dates(table, column, context);
  if (to_clock(first.cell(column)) && is_date(first.cell(column + 1)))
    return read_dates(table, column + 1, context);

  if (const std::string title = table.header.cell(column);
      names_any(title, "date datetime datum") && Heading(title).unit.empty() &&
      Numeral(first.cell(column)).valid())
    throw InputError({table.file, first.line},
                     "column " + table.label(column) + " holds the number " +
                         quote(first.cell(column)) + ", not a date",
                     "Format a spreadsheet's dates as 2024-02-01 13:30 before saving, or head the "
                     "column 'Time (s)'.");

  const bool clock = to_clock(table.rows.back().cell(column)).has_value();
  // "mm:ss" in the title says that 01:30 is a minute and a half.
  const std::string title = lower(table.header.cell(column));
  const bool minutes = contains(title, "mm:ss") && !contains(title, "h:mm");
  const double unit = clock ? 1 : column_unit(table, column, Dimension::time, context.notes);
  if (clock)
    context.notes.facts.push_back(table.file + ": times are " +
                                  (minutes ? "minutes:seconds" : "hours:minutes") + " from t = 0");
  std::vector<double> times;
  for (const Row &row : table.rows)
    if (const auto seconds = to_clock(row.cell(column)))
      times.push_back(minutes ? *seconds / 60 : *seconds);
    else if (const auto quantity = to_quantity(row.cell(column), Dimension::time))
      times.push_back(*quantity);
    else
      times.push_back(unit * table.number(row, column));
  return times;
}

void check_rows(const Table &table, const Course &course, std::size_t time_column,
                Dimension dimension)
{
  for (std::size_t i = 0; i < course.times.size(); ++i)
  {
    const Origin origin{table.file, table.rows[i].line};
    const auto time = [&](std::size_t row)
    { return quote(date_cell(table.rows[row], time_column)); };
    if (!(std::abs(course.times[i]) < 1e15 && std::abs(course.values[i]) < 1e15))
      throw InputError(origin, "a number in this row is too large", "Correct or remove the row.");
    if (i > 0 && course.times[i] < course.times[i - 1])
      throw InputError(origin, "time runs backwards, from " + time(i - 1) + " to " + time(i),
                       "Sort the rows by time. Past midnight, give dates or count on from 24:00.");
    if (i > 1 && course.times[i] == course.times[i - 2])
      throw InputError(origin, "three rows have the time " + time(i),
                       "Two rows at one time make a jump; remove the others.");
    if (dimension == Dimension::rate && course.values[i] < 0)
      throw InputError(origin, "the rain is negative",
                       "Fill in or remove missing values. Give evaporation as a formula.");
  }
}

void warn_if_short(const Course &course, const std::string &file, Context &context)
{
  if (course.times[0] > context.start)
    context.notes.warnings.push_back(file + ": the series starts at " + show(course.times[0]) +
                                     " s, after the run does; its first value, " +
                                     show(course.values[0]) + ", holds until then");
  if (course.times.back() < context.end)
    context.notes.warnings.push_back(file + ": the series ends at " + show(course.times.back()) +
                                     " s, before the run does; its last value, " +
                                     show(course.values.back()) + ", holds to the end");
}
} // namespace

FieldPtr table_series(const Table &table, Dimension dimension, const Origin &origin,
                      Context &context)
{
  const std::size_t time_column = find_time_column(table);
  const std::size_t value_column = find_value_column(table, time_column, dimension, context.notes);
  const double unit = column_unit(table, value_column, dimension, context.notes);
  Course course{read_times(table, time_column, context), {}};
  for (const Row &row : table.rows)
  {
    const double value = table.number(row, value_column);
    if (value == -9999 || value == -99999)
      throw InputError({table.file, row.line}, show(value) + " marks a missing value",
                       "Fill it in, or remove the row.");
    course.values.push_back(unit * value);
  }
  check_rows(table, course, time_column, dimension);
  if (dimension == Dimension::rate)
    course = rain_course(course, 0, table.file, context);
  else
    warn_if_short(course, table.file, context);
  auto series = std::make_shared<TableSeries>(course, dimension);
  series->origin = origin;
  return series;
}
} // namespace dwe::input
