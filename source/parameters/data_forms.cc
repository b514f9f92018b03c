#include <dwe/data/formula.h>
#include <dwe/data/paths.h>
#include <dwe/parameters/forms.h>

#include <algorithm>

namespace dwe::input
{
namespace
{
bool names_file(const Value &value)
{
  std::error_code ignored;
  return looks_like_path(value.text) ||
         (!is_one_of(lower(value.text), "x y t pi") &&
          std::filesystem::exists(locate(value.text, value.origin, value.context), ignored));
}

std::filesystem::path read_path(Value &value)
{
  std::filesystem::path path = existing_file(value.text, value.origin, value.context);
  value.text = path.string();
  return path;
}

/// A number or a formula, in SI units; null if the text names a file.
FieldPtr read_expression(const Value &value, Dimension dimension)
{
  const double unit = default_unit_size(dimension);
  if (const auto plain = plain_number(value))
    return constant_field(unit * *plain, value.origin);
  if (const auto quantity = to_quantity(value.text, dimension))
    return constant_field(*quantity, value.origin);
  if (starts_with(lower(value.text), "netcdf:") || names_file(value))
    return nullptr;
  return scaled_formula(value.text, unit, value.origin);
}

/// Makes the path absolute, also within GDAL's NETCDF:"FILE":VARIABLE.
void resolve_raster_name(Value &value)
{
  const std::size_t first = value.text.find(':');
  const std::size_t last = value.text.rfind(':');
  if (!starts_with(lower(value.text), "netcdf:") || first == last)
  {
    read_path(value);
    return;
  }
  const std::string file = unquote(value.text.substr(first + 1, last - first - 1));
  value.text = "NETCDF:\"" + existing_file(file, value.origin, value.context).string() + "\"" +
               value.text.substr(last);
}

bool is_table_file(const std::filesystem::path &file)
{
  std::string head = lower(read_head(file, 200));
  head.erase(std::remove(head.begin(), head.end(), '\0'), head.end());
  return is_one_of(lower(file.extension().string()), ".csv .tsv .txt .dat .prn .xlsx .xls .ods") &&
         !contains(head, "ncols") && !contains(head, "north:");
}

FieldPtr read_table_series(const Value &value, Dimension dimension)
{
  return table_series(value.context.read_table(value.text, value.origin), dimension, value.origin,
                      value.context);
}
} // namespace

Form<std::filesystem::path> file()
{
  return {Syntax::of_data("file"), read_path};
}

Form<std::filesystem::path> folder()
{
  return {Syntax::of_data("folder"), [](Value &value)
          {
            if (is_virtual(value.text))
              value.refuse("which is not on this machine", "Give a folder.");
            // A new folder cannot be looked for, so from --set it is where a shell would put it.
            std::replace(value.text.begin(), value.text.end(), '\\', '/');
            const bool typed = value.origin.file == "--set";
            value.text = locate(typed ? std::filesystem::absolute(value.text).string() : value.text,
                                value.origin, value.context)
                             .string();
            return value.text;
          }};
}

Form<double> date()
{
  return {Syntax::of_data("date"), [](Value &value)
          {
            const auto seconds = to_date(value.text, value.context.date_order);
            if (!seconds)
              value.refuse("which is not a date, or not a clear one", "Write 2024-02-01 13:30.");
            return *seconds;
          }};
}

Form<std::string> encoding()
{
  return {Syntax::of_data("a name such as `CP1251` or `GBK`"), [](Value &value)
          {
            if (to_utf8("x", value.text) != "x")
              value.refuse("which is not a known code page", "Give one that 'iconv -l' lists.");
            return value.text;
          }};
}

Form<FieldPtr> field(Sign sign, Dimension dimension, RasterRole role)
{
  return {Syntax::of_data("field"), [=](Value &value)
          {
            if (FieldPtr expression = read_expression(value, dimension))
            {
              if (!expression->varies_in_space() && !expression->varies_in_time())
                require_sign(value, expression->value({}, 0), sign);
              return expression;
            }
            resolve_raster_name(value);
            if (role == RasterRole::rain && is_table_file(value.text))
              return read_table_series(value, dimension);
            return read_raster(value.text, dimension, role, value.origin, value.context);
          }};
}

Form<FieldPtr> series(const std::function<Dimension()> &dimension, bool in_space)
{
  return {Syntax::of_data(in_space ? "series, or formula in x, y, t" : "series"), [=](Value &value)
          {
            FieldPtr expression = read_expression(value, dimension());
            if (!expression)
            {
              read_path(value);
              return read_table_series(value, dimension());
            }
            if (expression->varies_in_space() && !in_space)
              value.refuse("which depends on x or y", "Give a number, a formula in t or a table.");
            return expression;
          }};
}

Form<FieldPtr> rain()
{
  return {Syntax::of_data("field, series, or raster in time"),
          field(Sign::any, Dimension::rate, RasterRole::rain).convert};
}

Form<FieldPtr> formula()
{
  return {Syntax::of_data("formula in x, y, t"),
          [](Value &value) { return formula_field(value.text, value.origin); }};
}

Form<Geometry> geometry(Shape shape)
{
  static const char *const names[] = {"geometry: points", "geometry: lines", "geometry: polygons",
                                      "geometry"};
  return {Syntax::of_data(names[static_cast<int>(shape)]), [=](Value &value)
          { return read_geometry(value.text, shape, value.origin, value.context); }};
}

Form<Line> single_line()
{
  return {Syntax::of_data("geometry: one line"), [](Value &value)
          {
            const std::vector<Line> lines = geometry(Shape::lines).convert(value).lines;
            if (lines.size() != 1)
              value.refuse("which holds " + std::to_string(lines.size()) + " lines",
                           "Give each line a subsection of its own.");
            return lines[0];
          }};
}

Form<Settings::Location> location(Shape shape)
{
  const Form<Geometry> shapes = geometry(shape);
  return {Syntax::of_data(shapes.syntax.name + "; a mesh file's names or ids; `all`"),
          [=](Value &value)
          {
            Settings::Location place;
            place.origin = value.origin;
            if (lower(value.text) == "all")
              place.all = true;
            else if (is_wkt(value.text) || contains(value.text, layer_mark) ||
                     contains(value.text, "*") || looks_like_path(value.text) ||
                     (contains(value.text, "/") && names_file(value)))
              place.geometry = shapes.convert(value);
            else
              for (const std::string &name : split(value.text, ",;"))
                place.names.push_back(unquote(name));
            return place;
          }};
}
} // namespace dwe::input
