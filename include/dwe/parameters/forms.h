#pragma once

#include <dwe/data/rasters/raster.h>
#include <dwe/data/text/text.h>
#include <dwe/data/vectors/shapes.h>
#include <dwe/parameters/settings.h>

namespace dealii::Patterns
{
class PatternBase;
}

namespace dwe::input
{
/// A key's value on its way into the settings.
struct Value
{
  std::string key;
  /// The value as the user wrote it, and as parameters.prm will show it. Reading may respell it: a
  /// choice as it is declared, a path absolute.
  std::string text;
  Origin origin;
  Context &context;
  /// The value as its Pattern takes it: in SI units, with a decimal point.
  std::string standard = {};

  /// The NAME of a key in a subsection such as "Zone NAME"; else empty.
  std::string subject() const;

  /// Throws "KEY is TEXT, CAUSE".
  [[noreturn]] void refuse(const std::string &cause, const std::string &remedy) const;
};

/// What a key accepts. A deal.II Pattern decides that. People write units, decimal commas and any
/// letter case, so the text is standardized first; and they need a remedy, which a Pattern lacks.
struct Syntax
{
  std::string name; ///< The name of the syntax in the manual.
  std::shared_ptr<const dealii::Patterns::PatternBase> pattern;
  std::function<std::string(Value &)> standardize;
  std::function<void(const Value &)> explain; ///< Throws for a value that does not match.

  /// Sets Value::standard, or throws InputError.
  void accept(Value &value) const;

  /// Returns a syntax that accepts any text. It is for data, which only its reader can judge.
  static Syntax of_data(const std::string &name);
};

/// A kind of value: what is accepted, and what an accepted value means.
template <typename T>
struct Form
{
  Syntax syntax;
  std::function<T(Value &)> convert;
};

/// The numbers that a key allows.
enum class Sign
{
  any,
  not_negative,
  positive,
  fraction ///< The number must be above 0 and below 1.
};

/// A number, or a formula without variables; lengths and times may name their unit.
Form<double> number(Sign sign, Dimension dimension = Dimension::none);
Form<double> length();
Form<double> length_or_off(); ///< A length, or `off`, which is read as 0.
Form<double> duration();
Form<unsigned int> count(unsigned int lowest, unsigned int highest);
Form<bool> flag();
Form<Box> rectangle();
Form<std::array<unsigned int, 2>> subdivisions();
Form<double> length_unit();

/// The text as a plain number, with either decimal mark.
std::optional<double> plain_number(const Value &value);

/// Throws InputError unless @p constant has this sign.
void require_sign(Value value, double constant, Sign sign);

/// One of the names, or a list of them with commas, as they are declared.
Form<std::string> one_of(const std::vector<std::string> &names);
Form<std::vector<std::string>> some_of(const std::vector<std::string> &names);

/// One of the names, converted to the value that it stands for.
template <typename T>
Form<T> choice(const std::vector<std::pair<std::string, T>> &choices)
{
  std::vector<std::string> names;
  names.reserve(choices.size());
  for (const auto &named : choices)
    names.push_back(named.first);
  return {one_of(names).syntax,
          [meanings = std::map<std::string, T>(choices.begin(), choices.end())](Value &value)
          { return meanings.at(value.standard); }};
}

// The forms of data, in data_forms.cc.

Form<std::filesystem::path> file();
Form<std::filesystem::path> folder();
Form<double> date();
Form<std::string> encoding();

/// A number, a formula or a map, or several of those over each other. A formula may name t, and is
/// then taken at the start.
Form<FieldPtr> field(Sign sign, const Quantity &quantity);

/// A field of the friction law's coefficient, which must be positive.
Form<FieldPtr> roughness(const Settings::Friction &friction);

/// A number, a formula or a table. Only if @p in_space may the formula name x and y.
Form<FieldPtr> series(const std::function<Quantity()> &quantity, bool in_space);

/// A field, a series or a raster in time.
Form<FieldPtr> rain();
Form<FieldPtr> formula();

Form<Geometry> geometry(Shape shape);
Form<Line> single_line();
Form<Settings::Location> location(Shape shape);
} // namespace dwe::input
