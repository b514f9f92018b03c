#include <dwe/base/format.h>
#include <dwe/data/formula.h>
#include <dwe/data/paths.h>
#include <dwe/parameters/forms.h>

#include <algorithm>

namespace dwe::input
{
namespace
{
/// The text as a plain number, with either decimal mark.
std::optional<double> plain_number(const Value &value)
{
  const Numeral numeral(value.text);
  if (!numeral.valid())
    return std::nullopt;
  if (!numeral.ambiguous() || !contains(value.text, ","))
    return numeral.value();
  value.refuse("in which the comma may be a decimal mark or group thousands",
               "Write it with a decimal point, and without groups.");
}

void check_sign(const Value &value, double number, Sign sign)
{
  if (sign == Sign::positive && !(number > 0))
    value.refuse("which is not positive", "Give a number above 0.");
  if (sign == Sign::fraction && !(number > 0 && number < 1))
    value.refuse("which is not between 0 and 1", "Give a number such as 0.001.");
  if (sign == Sign::not_negative && number < 0)
    value.refuse("which is negative", "Give 0 or more.");
}

double read_number(const Value &value, Dimension dimension)
{
  if (const auto plain = plain_number(value))
    return *plain;
  if (const auto quantity = to_quantity(value.text, dimension))
    return *quantity;
  try
  {
    const FieldPtr field = formula_field(value.text);
    if (!field->varies_in_space() && !field->varies_in_time())
      return field->value({}, 0);
  }
  catch (const InputError &)
  {
    // The message below says what the key takes, which is more use than the parser's.
  }
  value.refuse("which is not a number", dimension == Dimension::none
                                            ? "Give a number such as 0.5."
                                            : "Give a number, if you wish with one of the units " +
                                                  unit_examples(dimension) + ".");
}

/// The parts of a list of @p size numbers.
std::vector<Value> list_parts(const Value &value, std::size_t size, const std::string &example)
{
  for (const char *const separators : {";", ",", " \t", " \tx"})
    if (const std::vector<std::string> parts = split(value.text, separators); parts.size() == size)
    {
      std::vector<Value> values;
      values.reserve(size);
      for (const std::string &part : parts)
        values.push_back({"a part of " + value.key, part, value.origin, value.context});
      return values;
    }
  value.refuse("which is not a list of " + std::to_string(size) + " numbers",
               "Give " + example + ".");
}

std::string code_list(const std::vector<std::string> &names)
{
  return "`" + join(names, "`, `") + "`";
}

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

void Value::refuse(const std::string &cause, const std::string &remedy) const
{
  throw InputError(origin, key + " is " + quote(text) + ", " + cause, remedy);
}

Form<double> number(Sign sign, Dimension dimension)
{
  const std::string name = dimension == Dimension::time     ? "time"
                           : dimension == Dimension::length ? "length"
                                                            : "number";
  return {name + (sign == Sign::positive       ? " > 0"
                  : sign == Sign::fraction     ? " > 0 and < 1"
                  : sign == Sign::not_negative ? " >= 0"
                                               : ""),
          [=](Value &value)
          {
            const double result = read_number(value, dimension);
            check_sign(value, result, sign);
            return result;
          }};
}

Form<unsigned int> count(unsigned int lowest, unsigned int highest)
{
  const std::string name =
      "whole number from " + std::to_string(lowest) + " to " + std::to_string(highest);
  return {name, [=](Value &value)
          {
            const double result = read_number(value, Dimension::none);
            if (result != std::floor(result) || result < lowest || result > highest)
              value.refuse("which is not allowed", "Give a " + name + ".");
            return static_cast<unsigned int>(result);
          }};
}

Form<bool> flag()
{
  return {"`true`, `false`", [](Value &value)
          {
            const bool set = is_one_of(lower(value.text), "true yes on 1");
            if (!set && !is_one_of(lower(value.text), "false no off 0"))
              value.refuse("which is neither true nor false", "Give 'true' or 'false'.");
            return set;
          }};
}

Form<Box> rectangle()
{
  const std::string name = "x0, y0, x1, y1";
  return {name, [=](Value &value)
          {
            std::vector<double> x;
            for (const Value &part : list_parts(value, 4, name))
              x.push_back(read_number(part, Dimension::length));
            if (!(x[0] < x[2] && x[1] < x[3]))
              value.refuse("which has no area", "Give " + name + " with x0 < x1 and y0 < y1.");
            return Box{{x[0], x[1]}, {x[2], x[3]}};
          }};
}

Form<std::array<unsigned int, 2>> subdivisions()
{
  const std::string name = "nx, ny";
  return {name, [=](Value &value)
          {
            std::vector<Value> parts = list_parts(value, 2, name);
            const Form<unsigned int> side = count(1, 10'000'000);
            return std::array{side.read(parts[0]), side.read(parts[1])};
          }};
}

Form<std::filesystem::path> file()
{
  return {"file", read_path};
}

Form<std::filesystem::path> folder()
{
  return {"folder", [](Value &value)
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
  return {"date", [](Value &value)
          {
            const auto seconds = to_date(value.text, value.context.date_order);
            if (!seconds)
              value.refuse("which is not a date, or not a clear one", "Write 2024-02-01 13:30.");
            return *seconds;
          }};
}

Form<double> length_unit()
{
  return {"`m`, `cm`, `mm`, `ft`, `ftUS`", [](Value &value)
          {
            const auto size = unit_size(value.text, Dimension::length);
            if (!size)
              value.refuse("which is not a unit of length", "Give m, cm, mm, ft or ftUS.");
            return *size;
          }};
}

Form<std::string> encoding()
{
  return {"a name such as `CP1251` or `GBK`", [](Value &value)
          {
            if (to_utf8("x", value.text) != "x")
              value.refuse("which is not a known code page", "Give one that 'iconv -l' lists.");
            return value.text;
          }};
}

Form<std::string> one_of(const std::vector<std::string> &names)
{
  return {code_list(names), [=](Value &value)
          {
            for (const std::string &name : names)
              if (fold(name) == fold(value.text))
                return value.text = name;
            value.refuse("which is not one of: " + join(names, ", "),
                         "Did you mean " + quote(nearest(value.text, names)) + "?");
          }};
}

Form<std::vector<std::string>> some_of(const std::vector<std::string> &names)
{
  return {"list of " + code_list(names), [word = one_of(names)](Value &value)
          {
            std::vector<std::string> chosen;
            for (const std::string &text : split(value.text, ",;"))
            {
              Value part{"a part of " + value.key, unquote(text), value.origin, value.context};
              const std::string name = word.read(part);
              if (std::count(chosen.begin(), chosen.end(), name) == 0)
                chosen.push_back(name);
            }
            if (chosen.empty())
              word.read(value);
            value.text = join(chosen, ", ");
            return chosen;
          }};
}

Form<FieldPtr> field(Sign sign, Dimension dimension, RasterRole role)
{
  return {"field", [=](Value &value)
          {
            if (FieldPtr expression = read_expression(value, dimension))
            {
              if (!expression->varies_in_space() && !expression->varies_in_time())
                check_sign(value, expression->value({}, 0), sign);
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
  return {in_space ? "series, or formula in x, y, t" : "series", [=](Value &value)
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
  return {"field, series, or raster in time",
          field(Sign::any, Dimension::rate, RasterRole::rain).read};
}

Form<FieldPtr> formula()
{
  return {"formula in x, y, t",
          [](Value &value) { return formula_field(value.text, value.origin); }};
}

Form<Geometry> geometry(Shape shape)
{
  static const char *const names[] = {"geometry: points", "geometry: lines", "geometry: polygons",
                                      "geometry"};
  return {names[static_cast<int>(shape)], [=](Value &value)
          { return read_geometry(value.text, shape, value.origin, value.context); }};
}

Form<Line> single_line()
{
  return {"geometry: one line", [](Value &value)
          {
            const std::vector<Line> lines = geometry(Shape::lines).read(value).lines;
            if (lines.size() != 1)
              value.refuse("which holds " + std::to_string(lines.size()) + " lines",
                           "Give each line a subsection of its own.");
            return lines[0];
          }};
}

Form<Settings::Location> location(Shape shape)
{
  const Form<Geometry> shapes = geometry(shape);
  return {shapes.name + "; a mesh file's names or ids; `all`", [=](Value &value)
          {
            Settings::Location place;
            place.origin = value.origin;
            if (lower(value.text) == "all")
              place.all = true;
            else if (is_wkt(value.text) || contains(value.text, layer_mark) ||
                     contains(value.text, "*") || looks_like_path(value.text) ||
                     (contains(value.text, "/") && names_file(value)))
              place.geometry = shapes.read(value);
            else
              for (const std::string &name : split(value.text, ",;"))
                place.names.push_back(unquote(name));
            return place;
          }};
}
} // namespace dwe::input
