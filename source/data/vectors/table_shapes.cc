#include <dwe/data/projection.h>
#include <dwe/data/text/text.h>
#include <dwe/data/vectors/shapes.h>

#include <algorithm>
#include <set>

namespace dwe::input
{
namespace
{
struct Columns
{
  std::size_t x;
  std::size_t y;
  std::optional<std::size_t> id;
  bool degrees;
};

/// The first column with the first of the @p names that any column has.
std::optional<std::size_t> find_column(const Table &table, std::string_view names)
{
  for (const std::string &name : split(names, " "))
    for (std::size_t column = 0; column < table.header.cells.size(); ++column)
      if (fold(Heading(table.header.cells[column]).name) == name)
        return column;
  return std::nullopt;
}

/// Whether the column counts up from 0 or 1.
bool counts_rows(const Table &table, std::size_t column)
{
  const double first = to_number(table.rows[0].cell(column)).value_or(-1);
  for (std::size_t i = 0; i < table.rows.size(); ++i)
    if (to_number(table.rows[i].cell(column)) != first + i)
      return false;
  return first == 0 || first == 1;
}

/// Without titles, x and y are the first two columns of numbers, after a count if there is one.
Columns guess_columns(const Table &table, std::optional<std::size_t> id, Notes &notes)
{
  std::vector<std::size_t> numeric;
  for (std::size_t column = 0; column < table.columns; ++column)
  {
    const auto has_number = [&](const Table::Row &row)
    { return Numeral(row.cell(column)).valid(); };
    if (column != id && std::any_of(table.rows.begin(), table.rows.end(), has_number))
      numeric.push_back(column);
    else if (!id && !table.rows[0].cell(column).empty())
      id = column;
  }
  if (numeric.size() < 2)
    throw InputError({table.file, table.rows[0].line}, "there are no columns of x and y",
                     "Head them 'x' and 'y'.");
  const bool unsure = numeric.size() > 2;
  if (unsure && counts_rows(table, numeric[0]))
  {
    id = id.value_or(numeric[0]);
    numeric.erase(numeric.begin());
  }
  if (unsure || !table.header.cells.empty())
    notes.warnings.push_back(table.file + ": no columns are headed x and y; columns " +
                             table.label(numeric[0]) + " and " + table.label(numeric[1]) +
                             " are taken");
  return {numeric[0], numeric[1], id, false};
}

Columns find_columns(const Table &table, Notes &notes)
{
  const auto id = find_column(table, "id name gauge gaugeid gage station stationid site point "
                                     "pointid label part shapeid fid no nr");
  const auto x = find_column(table, "x easting eastings east e xcoord xcoordinate pointx coordx "
                                    "utmx utme rechtswert");
  const auto y = find_column(table, "y northing northings north n ycoord ycoordinate pointy coordy "
                                    "utmy utmn hochwert");
  if (x && y)
    return {*x, *y, id, false};
  const auto longitude = find_column(table, "longitude lon long lng");
  const auto latitude = find_column(table, "latitude lat");
  if (longitude && latitude)
    return {*longitude, *latitude, id, true};
  return guess_columns(table, id, notes);
}

double column_unit(const Table &table, std::size_t column, Notes &notes)
{
  const std::string unit = Heading(table.header.cell(column)).unit;
  const double size = unit_size(unit, Dimension::length).value_or(1);
  if (size != 1)
    notes.facts.push_back(table.file + ": column " + table.label(column) + " is converted from " +
                          unit);
  return size;
}

Geometry read_points(const Table &table, Context &context)
{
  const Columns columns = find_columns(table, context.notes);
  const Point unit{column_unit(table, columns.x, context.notes),
                   column_unit(table, columns.y, context.notes)};
  Geometry geometry;
  for (const Table::Row &row : table.rows)
    geometry.points.push_back(
        {columns.id ? row.cell(*columns.id) : "",
         {unit.x * table.number(row, columns.x), unit.y * table.number(row, columns.y)}});
  if (const Box extent = bounds(geometry);
      columns.degrees && fits_degrees(extent) && !context.local_coordinates)
  {
    const Projection projection =
        Projection::from_degrees(table.file, extent, {table.file, table.header.line}, context);
    for_each_point(geometry, [&](Point &point) { point = projection.to_case(point); });
  }
  return geometry;
}

/// Rows with one id are one line. Ids that all differ only number the corners of a single line.
std::vector<Line> join_points(const std::vector<NamedPoint> &points)
{
  std::vector<Line> lines;
  Line all;
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    if (i == 0 || points[i].name != points[i - 1].name)
      lines.emplace_back();
    lines.back().push_back(points[i].point);
    all.push_back(points[i].point);
  }
  return lines.size() == points.size() ? std::vector<Line>{all} : lines;
}

/// Rows that each have their own id are points, a closed line is a polygon.
Shape likely_shape(const std::vector<NamedPoint> &points)
{
  std::set<std::string> names;
  for (const NamedPoint &point : points)
    names.insert(point.name);
  const Line first = join_points(points)[0];
  if (first.size() > 3 && norm(first.back() - first[0]) == 0)
    return Shape::polygons;
  return names.size() == points.size() ? Shape::points : Shape::lines;
}
} // namespace

Geometry table_shapes(const Table &table, Shape shape, Context &context)
{
  Geometry rows = read_points(table, context);
  if (shape == Shape::any)
  {
    shape = likely_shape(rows.points);
    if (rows.points.size() > 1)
      context.notes.facts.push_back(table.file + ": the rows are taken as " +
                                    (shape == Shape::points ? "separate points"
                                     : shape == Shape::lines
                                         ? "a line; for a polygon, repeat the first row at the end"
                                         : "a polygon"));
  }
  if (shape == Shape::points)
    return rows;
  Geometry geometry;
  if (const auto z = find_column(table, "z crest elevation"))
  {
    const double unit = column_unit(table, *z, context.notes);
    for (std::size_t k = 0; k < table.rows.size(); ++k)
      if (Numeral(table.rows[k].cell(*z)).valid())
        geometry.levels.push_back({rows.points[k].point, unit * table.number(table.rows[k], *z)});
  }
  for (const Line &line : join_points(rows.points))
    if (shape == Shape::lines)
      geometry.lines.push_back(line);
    else
      geometry.polygons.push_back({line, {}});
  return geometry;
}
} // namespace dwe::input
