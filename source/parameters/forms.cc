#include <dwe/base/format.h>
#include <dwe/parameters/forms.h>

#include <deal.II/base/patterns.h>

#include <algorithm>

namespace dwe::input
{
namespace
{
namespace Patterns = dealii::Patterns;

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

/// Stands for the values that a reader of data judges, and names their kind.
class DataPattern : public Patterns::PatternBase
{
public:
  explicit DataPattern(std::string kind) : kind(std::move(kind)) {}
  bool match(const std::string &text) const override { return !text.empty(); }
  std::string description(OutputStyle /*style*/) const override { return "[" + kind + "]"; }
  std::unique_ptr<PatternBase> clone() const override
  {
    return std::make_unique<DataPattern>(kind);
  }

private:
  std::string kind;
};

std::function<void(const Value &)> refusal(const std::string &cause, const std::string &remedy)
{
  return [=](const Value &value) { value.refuse(cause, remedy); };
}

/// The numbers of an accepted list.
std::vector<double> numbers_in(const Value &value)
{
  std::vector<double> numbers;
  for (const std::string &part : split(value.standard, ","))
    numbers.push_back(to_number(part).value());
  return numbers;
}

/// Returns the syntax of a list of @p size values that each follow @p part.
Syntax list_of(const Syntax &part, unsigned int size, const std::string &name)
{
  return {name, std::make_shared<Patterns::List>(*part.pattern, size, size),
          [=](Value &value)
          {
            std::vector<std::string> texts;
            for (Value &item : list_parts(value, size, name))
            {
              part.accept(item);
              texts.push_back(item.standard);
            }
            return join(texts, ", ");
          },
          refusal("which is not allowed", "Give " + name + ".")};
}
} // namespace

std::string Value::subject() const
{
  const std::string title = key.substr(0, key.rfind('/'));
  return contains(title, " ") && title != "Initial condition" ? title.substr(title.find(' ') + 1)
                                                              : "";
}

void Value::refuse(const std::string &cause, const std::string &remedy) const
{
  throw InputError(origin, key + " is " + quote(text) + ", " + cause, remedy);
}

void Syntax::accept(Value &value) const
{
  value.standard = standardize(value);
  if (!pattern->match(value.standard))
    explain(value);
}

Syntax Syntax::of_data(const std::string &name)
{
  return {name, std::make_shared<DataPattern>(name), [](Value &value) { return value.text; },
          refusal("which is empty", "Give a " + name + ".")};
}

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

void require_sign(Value value, double constant, Sign sign)
{
  Syntax syntax = number(sign).syntax;
  syntax.standardize = [constant](Value &) { return show_exactly(constant); };
  syntax.accept(value);
}

Form<double> number(Sign sign, Dimension dimension)
{
  Syntax syntax;
  syntax.name = dimension == Dimension::time     ? "time"
                : dimension == Dimension::length ? "length"
                                                 : "number";
  syntax.standardize = [=](Value &value) { return show_exactly(read_number(value, dimension)); };

  // The bounds of Patterns::Double are inclusive.
  const double above_zero = std::numeric_limits<double>::min();
  switch (sign)
  {
  case Sign::any:
    syntax.pattern = std::make_shared<Patterns::Double>();
    syntax.explain = refusal("which is not a number", "Give a number such as 0.5.");
    break;
  case Sign::not_negative:
    syntax.name += " >= 0";
    syntax.pattern = std::make_shared<Patterns::Double>(0);
    syntax.explain = refusal("which is negative", "Give 0 or more.");
    break;
  case Sign::positive:
    syntax.name += " > 0";
    syntax.pattern = std::make_shared<Patterns::Double>(above_zero);
    syntax.explain = refusal("which is not positive", "Give a number above 0.");
    break;
  case Sign::fraction:
    syntax.name += " > 0 and < 1";
    syntax.pattern = std::make_shared<Patterns::Double>(above_zero, std::nextafter(1.0, 0.0));
    syntax.explain = refusal("which is not between 0 and 1", "Give a number such as 0.001.");
    break;
  }
  return {syntax, [](Value &value) { return to_number(value.standard).value(); }};
}

Form<double> length()
{
  return number(Sign::positive, Dimension::length);
}

Form<double> length_or_off()
{
  const Syntax given = length().syntax;
  const auto standardize = [given](Value &value) -> std::string
  {
    if (is_one_of(lower(value.text), "off none no false"))
    {
      value.text = "off";
      return "0";
    }
    if (is_one_of(lower(value.text), "on yes true"))
      value.refuse("which is not a length", "Give a length in m, such as 1, or 'auto' or 'off'.");
    given.accept(value);
    return value.standard;
  };
  return {
      {given.name + ", `off`", std::make_shared<Patterns::Double>(0), standardize, given.explain},
      length().convert};
}

Form<double> duration()
{
  return number(Sign::positive, Dimension::time);
}

Form<unsigned int> count(unsigned int lowest, unsigned int highest)
{
  const std::string name =
      "whole number from " + std::to_string(lowest) + " to " + std::to_string(highest);
  const auto without_exponent = [](Value &value)
  {
    const double result = read_number(value, Dimension::none);
    const bool whole = result == std::floor(result) && std::abs(result) < 1e9;
    return whole ? std::to_string(static_cast<int>(result)) : show_exactly(result);
  };
  return {{name, std::make_shared<Patterns::Integer>(lowest, highest), without_exponent,
           refusal("which is not allowed", "Give a " + name + ".")},
          [](Value &value) { return static_cast<unsigned int>(std::stoul(value.standard)); }};
}

Form<bool> flag()
{
  const auto without_synonyms = [](Value &value) -> std::string
  {
    const std::string word = lower(value.text);
    return is_one_of(word, "yes on 1 y t")   ? "true"
           : is_one_of(word, "no off 0 n f") ? "false"
                                             : word;
  };
  return {{"`true`, `false`", std::make_shared<Patterns::Bool>(), without_synonyms,
           refusal("which is neither true nor false", "Give 'true' or 'false'.")},
          [](Value &value) { return value.standard == "true"; }};
}

Form<Box> rectangle()
{
  const std::string name = "x0, y0, x1, y1";
  return {list_of(number(Sign::any, Dimension::length).syntax, 4, name), [=](Value &value)
          {
            const std::vector<double> x = numbers_in(value);
            if (!(x[0] < x[2] && x[1] < x[3]))
              value.refuse("which has no area", "Give " + name + " with x0 < x1 and y0 < y1.");
            value.context.bare_coordinates = true;
            return Box{{x[0], x[1]}, {x[2], x[3]}};
          }};
}

Form<std::array<unsigned int, 2>> subdivisions()
{
  return {list_of(count(1, 10'000'000).syntax, 2, "nx, ny"), [](Value &value)
          {
            const std::vector<double> n = numbers_in(value);
            return std::array{static_cast<unsigned int>(n[0]), static_cast<unsigned int>(n[1])};
          }};
}

Form<double> length_unit()
{
  return {Syntax::of_data("`m`, `cm`, `mm`, `ft`, `ftUS`"), [](Value &value)
          {
            const auto size = unit_size(value.text, Dimension::length);
            if (!size)
              value.refuse("which is not a unit of length", "Give m, cm, mm, ft or ftUS.");
            return *size;
          }};
}

Form<std::string> one_of(const std::vector<std::string> &names)
{
  const auto as_declared = [=](Value &value)
  {
    for (const std::string &name : names)
      if (fold(name) == fold(value.text))
        value.text = name;
    return value.text;
  };
  const auto explain = [=](const Value &value)
  {
    value.refuse("which is not one of: " + join(names, ", "),
                 "Did you mean " + quote(nearest(value.text, names)) + "?");
  };
  return {{code_list(names), std::make_shared<Patterns::Selection>(join(names, "|")), as_declared,
           explain},
          [](Value &value) { return value.standard; }};
}

Form<std::vector<std::string>> some_of(const std::vector<std::string> &names)
{
  const Syntax word = one_of(names).syntax;
  const auto as_declared = [word](Value &value)
  {
    std::vector<std::string> chosen;
    for (const std::string &text : split(value.text, ",;"))
    {
      Value part{"a part of " + value.key, unquote(text), value.origin, value.context};
      word.accept(part);
      if (std::count(chosen.begin(), chosen.end(), part.standard) == 0)
        chosen.push_back(part.standard);
    }
    if (chosen.empty())
      word.explain(value);
    return value.text = join(chosen, ", ");
  };
  return {{"list of " + code_list(names),
           std::make_shared<Patterns::MultipleSelection>(join(names, "|")), as_declared,
           word.explain},
          [](Value &value) { return split(value.standard, ","); }};
}
} // namespace dwe::input
