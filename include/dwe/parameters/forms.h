#pragma once

#include <dwe/data/rasters/grid_field.h>
#include <dwe/data/text/text.h>
#include <dwe/data/vectors/shapes.h>
#include <dwe/parameters/settings.h>

namespace dwe::input
{
/// A key's text on its way into the settings. Reading it may put the text into its standard
/// spelling: a choice as it is declared, a path absolute.
struct Value
{
  std::string key;
  std::string text;
  Origin origin;
  Context &context;

  /// Throws "KEY is TEXT, CAUSE".
  [[noreturn]] void refuse(const std::string &cause, const std::string &remedy) const;
};

/// A kind of value: how the manual names it, and how its text is read.
template <typename T>
struct Form
{
  std::string name;
  std::function<T(Value &)> read;
};

/// The numbers that a key allows.
enum class Sign
{
  any,
  not_negative,
  positive,
  fraction ///< Above 0 and below 1.
};

/// A number, or a formula without variables; lengths and times may name their unit.
Form<double> number(Sign sign, Dimension dimension = Dimension::none);
Form<unsigned int> count(unsigned int lowest, unsigned int highest);
Form<bool> flag();
Form<Box> rectangle();
Form<std::array<unsigned int, 2>> subdivisions();
Form<std::filesystem::path> file();
Form<std::filesystem::path> folder();
Form<double> date();
Form<double> length_unit();
Form<std::string> encoding();

/// One of the names, or a list of them with commas, as they are declared.
Form<std::string> one_of(const std::vector<std::string> &names);
Form<std::vector<std::string>> some_of(const std::vector<std::string> &names);

/// One of the names, as what it stands for.
template <typename T>
Form<T> choice(const std::vector<std::pair<std::string, T>> &choices)
{
  std::vector<std::string> names;
  names.reserve(choices.size());
  for (const auto &named : choices)
    names.push_back(named.first);
  const Form<std::string> word = one_of(names);
  return {word.name, [word, meanings = std::map<std::string, T>(choices.begin(), choices.end())](
                         Value &value) { return meanings.at(word.read(value)); }};
}

/// A number, a formula or a raster. A formula may name t, and is then taken at the start.
Form<FieldPtr> field(Sign sign, Dimension dimension, RasterRole role = RasterRole::other);

/// A number, a formula or a table. Only if @p in_space may the formula name x and y.
Form<FieldPtr> series(const std::function<Dimension()> &dimension, bool in_space);

/// A field, a series or a raster in time.
Form<FieldPtr> rain();
Form<FieldPtr> formula();

Form<Geometry> geometry(Shape shape);
Form<Line> single_line();
Form<Settings::Location> location(Shape shape);
} // namespace dwe::input
