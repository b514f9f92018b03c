#include <dwe/base/format.h>
#include <dwe/data/fields/polygon_field.h>
#include <dwe/data/gis.h>
#include <dwe/data/observations.h>
#include <dwe/data/paths.h>
#include <dwe/data/tables/columns.h>
#include <dwe/data/tables/read_table.h>
#include <dwe/data/tables/record.h>
#include <dwe/data/tables/stated_unit.h>
#include <dwe/data/tables/times.h>
#include <dwe/data/text/text.h>

#include <algorithm>
#include <set>

namespace dwe::input
{
namespace
{
const Quantity water_level{Dimension::length,
                           Quantity::Role::other,
                           {},
                           0,
                           "",
                           "level stage peak peaklevel wse wl elevation"};

/// Gauges are often numbered, and a header such as "time, 1, 2" passes for a row of data.
void find_numbered_header(Table &table)
{
  const Table::Row first = table.rows[0];
  if (table.rows.size() < 2 || first.cell(0).empty() || !is_letter(first.cell(0)[0]) ||
      is_date(first.cell(0)))
    return;
  if (!table.header.cells.empty())
    table.remarks.push_back(join(table.header.cells, " "));
  table.header = first;
  table.rows.erase(table.rows.begin());
}

/// Rates how well a title names a gauge: 2 for "3" or "3 (m)", 1 for "Gauge 3", and 0 for the title
/// of another gauge.
int likeness(const std::string &title, const std::string &id)
{
  const Filter filter{"", id};
  if (filter.admits(title) || filter.admits(Heading(title).name))
    return 2;
  // Folding would make "1.1" and "11" alike.
  if (to_number(Heading(title).name))
    return 0;
  if (fold(title) == fold(id))
    return 1;
  std::vector<std::string> words = words_of(Heading(title).name);
  const auto is_general = [](const std::string &word)
  { return is_one_of(word, "gauge gage station level stage wse at"); };
  words.erase(std::remove_if(words.begin(), words.end(), is_general), words.end());
  return fold(join(words, "")) == fold(id) ? 1 : 0;
}

Course read_record(Table table, std::size_t column, Context &context)
{
  Times times = read_times(table, find_time_columns(table), context);
  if (times.dated && !context.reference)
    throw InputError({table.file, table.rows[0].line},
                     "the observations have dates, and the case has none",
                     "Give Time/Start as a date.");
  const StatedUnit unit = find_unit(table, column, water_level);
  const Conversion conversion = Conversion::of(table.named, unit.size, unit.dimension);
  const std::vector<double> readings = read_readings(table, column, water_level);
  Course record;
  for (std::size_t k = 0; k < readings.size(); ++k)
    if (const double time = times.seconds[k] - (times.dated ? *context.reference : 0);
        !std::isnan(readings[k]) && time >= context.start && time <= context.end)
    {
      record.times.push_back(time);
      record.values.push_back(
          conversion(unit.by_row.empty() ? readings[k] : readings[k] * unit.by_row[k] / unit.size));
    }
  return record;
}

/// The column that says whose reading a row is, if the table has one.
std::optional<std::size_t> find_id_column(const Table &table)
{
  const std::optional<std::size_t> column = find_column(table, "gauge gage station id name");
  if (column && table.columns > find_time_columns(table).size() + 1 &&
      !is_index_column(table, *column))
    return column;
  return std::nullopt;
}

void warn_of_strangers(const Table &table, const std::vector<std::string> &ids, Notes &notes)
{
  const std::optional<std::size_t> column = find_id_column(table);
  if (!column)
    return;
  std::set<std::string> names;
  for (const Table::Row &row : table.rows)
    names.insert(row.cell(*column));
  std::vector<std::string> strangers;
  for (const std::string &name : names)
    if (std::none_of(ids.begin(), ids.end(),
                     [&](const std::string &id) {
                       return Filter{"", id}.admits(name);
                     }))
      strangers.push_back(name);
  if (!strangers.empty())
    notes.warnings.push_back(table.file + ": these are not among Output/Gauges, so their rows " +
                             "are left out: " + list_some(strangers));
}

/// The gauge's rows and its column, if the table has any.
std::optional<std::pair<Table, std::size_t>> part_for(const Table &table, const std::string &id,
                                                      bool is_only_gauge, Notes &notes)
{
  const std::vector<std::size_t> of_time = find_time_columns(table);
  if (const std::optional<std::size_t> of_ids = find_id_column(table))
  {
    const Filter filter{"", id};
    if (std::none_of(table.rows.begin(), table.rows.end(),
                     [&](const Table::Row &row) { return filter.admits(row.cell(*of_ids)); }))
      return std::nullopt;
    Table rows = table;
    keep_rows(rows, *of_ids, filter);
    std::vector<std::size_t> others = of_time;
    others.push_back(*of_ids);
    return std::pair(rows, find_value_column(rows, others, water_level, notes));
  }
  for (const int wanted : {2, 1})
    for (std::size_t column = 0; column < table.header.cells.size(); ++column)
      if (std::count(of_time.begin(), of_time.end(), column) == 0 &&
          likeness(table.header.cells[column], id) == wanted)
        return std::pair(table, column);
  if (is_only_gauge)
    return std::pair(table, find_value_column(table, of_time, water_level, notes));
  return std::nullopt;
}

Geometry table_marks(const Table &table, Context &context)
{
  Table places = table;
  places.named = NamedFile::without_options(table.named.name, table.named.origin);
  Geometry marks = table_shapes(places, Shape::points, "", context);
  marks.levels = table_spots(table, water_level, context);
  return marks;
}

Geometry vector_marks(const std::string &file, NamedFile named, Context &context)
{
  const Features features(file, named, "", context);
  for (const std::string &word : split(water_level.word, " "))
    for (const std::string &field : features.fields)
      if (!named.option("attribute") && fold(Heading(field).name) == word)
        named.set("attribute", field);
  Geometry marks = features.shapes();
  std::vector<Patch> polygons;
  marks.levels.clear();
  add_values(features, named, water_level, nullptr, polygons, marks.levels);
  return marks;
}
} // namespace

std::map<unsigned int, Course> read_gauge_records(std::string &text,
                                                  const std::vector<NamedPoint> &gauges,
                                                  const Origin &origin, Context &context)
{
  NamedFile named = name_file(text, origin, context);
  named.allow_only("unit, scale, offset, missing, column, time column, sheet, where, time zone, "
                   "date order, decimal mark",
                   "observed levels");
  const std::filesystem::path file = existing_file(named.name, origin, context);
  Table table = read_table(file, named, "", context);
  find_numbered_header(table);

  std::map<unsigned int, Course> records;
  std::vector<std::string> ids, without;
  bool has_any = false;
  for (unsigned int g = 0; g < gauges.size(); ++g)
  {
    const auto part =
        part_for(table, ids.emplace_back(gauges[g].name), gauges.size() == 1, context.notes);
    has_any = has_any || part;
    if (const Course record = part ? read_record(part->first, part->second, context) : Course();
        record.times.empty())
      without.push_back(gauges[g].name);
    else
    {
      context.notes.facts.push_back(table.file + ": column " + table.label(part->second) + " has " +
                                    count_of(record.times.size(), "level") + " for gauge " +
                                    gauges[g].name);
      records[g] = record;
    }
  }
  if (!has_any)
    throw InputError({table.file, table.header.line}, "no column is headed with the id of a gauge",
                     gauges.empty() ? "Give their places as Output/Gauges."
                                    : "The ids are: " + list_some(ids));
  if (records.empty())
    throw InputError({table.file, table.rows[0].line},
                     "no level was observed between " + context.show_time(context.start) + " and " +
                         context.show_time(context.end),
                     "Check the unit or the zone of the times.");
  if (!without.empty())
    context.notes.warnings.push_back(table.file + ": there are no levels for the gauges " +
                                     list_some(without));
  warn_of_strangers(table, ids, context.notes);
  named.name = file.string();
  text = named.text();
  return records;
}

Geometry read_marks(std::string &text, const Origin &origin, Context &context)
{
  Geometry all;
  if (is_wkt(text) && !looks_like_path(text))
    all = read_geometry(text, Shape::points, "", origin, context);
  else
  {
    NamedFile named = name_file(text, origin, context);
    const std::filesystem::path file = existing_file(named.name, origin, context);
    all = is_table_file(file) ? table_marks(read_table(file, named, "", context), context)
                              : vector_marks(file.string(), named, context);
    all = checked_shapes(all, Shape::points, {file.string(), 0}, context.notes);
    named.name = file.string();
    text = named.text();
  }

  // The levels are in the order of the points, but a point may lack one.
  Geometry marks;
  marks.origin = origin;
  for (std::size_t k = 0; k < all.points.size() && marks.levels.size() < all.levels.size(); ++k)
    if (const SpotLevel &spot = all.levels[marks.levels.size()];
        norm(spot.point - all.points[k].point) == 0)
    {
      marks.points.push_back(
          {all.points[k].name.empty() ? std::to_string(k + 1) : all.points[k].name, spot.point});
      marks.levels.push_back(spot);
    }
  if (marks.empty())
    throw InputError(origin, "the marks have no levels",
                     "Give a table of x, y and level, or points with a z.");
  if (marks.points.size() < all.points.size())
    context.notes.warnings.push_back(prefix(origin) +
                                     count_of(all.points.size() - marks.points.size(), "mark") +
                                     " without a level left out");
  return marks;
}

bool names_shapes(const std::string &text, const Origin &origin, const Context &context)
{
  if (is_wkt(text))
    return true;
  const std::filesystem::path file = find_files(name_file(text, origin, context), context).files[0];
  return is_table_file(file) || file.extension() == ".wkt" ||
         is_vector_file(file.string(), origin, context);
}
} // namespace dwe::input
