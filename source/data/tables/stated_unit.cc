#include <dwe/data/tables/columns.h>
#include <dwe/data/tables/stated_unit.h>
#include <dwe/data/text/text.h>

#include <algorithm>

namespace dwe::input
{
namespace
{
using Words = std::vector<std::string>;

/// "cubic feet per second" has the most words.
constexpr std::size_t longest_unit = 4;

/// The longest unit of any dimension that starts with word @p first, and its number of words.
std::pair<std::string, std::size_t> unit_at(const Words &words, std::size_t first)
{
  // "Time in hours" is not in inches an hour.
  if (words[first] == "in" && first > 0 && is_one_of(words[first - 1], "t time times are is"))
    return {"", 1};
  for (std::size_t count = std::min(longest_unit, words.size() - first); count > 0; --count)
  {
    const std::string text = join({words.begin() + first, words.begin() + first + count}, " ");
    // A length followed by any word passes for one with its datum.
    if (is_unit(text) && (count == 1 || !unit_size(text, Dimension::length)))
      return {text, count};
  }
  return {"", 1};
}

/// Splits a title into words like words_of(), but "m3/s" and "s-1" stay whole.
Words unit_words(const std::string &title)
{
  std::string text;
  for (std::size_t i = 0; i < std::min<std::size_t>(title.size(), 300); ++i)
    text += title[i] == '/' ? " per " : title.substr(i, 1);
  Words words;
  for (const std::string &word : words_of(text))
    if (word == "1" && !words.empty() && contains(lower(title), words.back() + "-1"))
      words.back() += "-1";
    else
      words.push_back(word);
  return words;
}

/// Returns a unit such as "0.1 mm" if the text has that, "1/10 mm" or "tenths of a mm" after the
/// @p lead; else nothing.
std::string fractional_unit(const std::string &text, const std::string &lead)
{
  const std::string lowered = lower(text);
  for (const auto &[phrase, factor] : {std::pair{"0.1 ", "0.1 "},
                                       {"1/10 ", "0.1 "},
                                       {"tenths", "0.1 "},
                                       {"0.01 ", "0.01 "},
                                       {"1/100 ", "0.01 "},
                                       {"hundredths", "0.01 "},
                                       {"thousands", "1000 "}})
  {
    const std::string start = is_digit(phrase[0]) ? lead + phrase : phrase;
    const std::size_t at = lowered.find(start);
    const Words words =
        at == std::string::npos ? Words() : unit_words(lowered.substr(at + start.size()));
    std::size_t first = 0;
    while (first < words.size() && is_one_of(words[first], "of a an"))
      ++first;
    if (first < words.size() && !unit_at(words, first).first.empty())
      return factor + unit_at(words, first).first;
  }
  return "";
}

/// Returns the unit at the end of a word such as "Qcfs", "stageft" or "meanflowcfs".
std::string unit_at_end(const std::string &word, Dimension dimension)
{
  for (const std::string &name : split(usual_names(dimension), " "))
    for (std::size_t at = 0; (at = word.find(name, at)) != std::string::npos; ++at)
      if (std::string rest = word.substr(at + name.size());
          (at == 0 || name.size() > 3) && rest.size() > 1 && unit_size(rest, dimension))
        return rest;
  return dimension == Dimension::discharge && ends_with(word, "cfs") ? "cfs" : "";
}

/// The units that a line above the header states: after "Units:" or "in", in brackets, or at its
/// end. "120 ft" is a measure of something else.
Words units_in_line(const std::string &line)
{
  const Words words = unit_words(line);
  const std::string text = lower(line);
  const bool is_list = names_any(line, "unit units einheit uom");
  Words units;
  for (std::size_t i = 0; i < words.size();)
  {
    const auto [unit, count] = unit_at(words, i);
    const std::string before = i > 0 ? words[i - 1] : "";
    const bool is_word = unit == "in" && i + 1 < words.size() && !contains(text, "(in)");
    const bool enclosed = contains(text, "(" + words[i]) || contains(text, "[" + words[i]);
    const bool stated =
        is_list || is_one_of(before, "in to") || enclosed || i + count == words.size();
    if (!unit.empty() && !is_word && stated && !to_number(before))
      units.push_back(unit);
    i += count;
  }
  // "Converted from cfs to m3/s" ends with what the unit is now.
  if (names_any(line, "converted original originally"))
    return names_any(line, "to") && !units.empty() ? Words{units.back()} : Words{};
  return units;
}

class UnitFinder
{
public:
  UnitFinder(const Table &table, std::size_t column, const Quantity &quantity)
      : table(table), column(column), quantity(quantity), title(table.title(column)),
        is_time(quantity.dimension == Dimension::time)
  {
    dimensions.push_back(quantity.dimension);
    if (quantity.role == Quantity::Role::rain)
      dimensions.push_back(Dimension::length);
  }

  StatedUnit find() const
  {
    if (const auto given = is_time ? std::nullopt : table.named.option("unit"))
    {
      if (const std::optional<StatedUnit> unit = read(*given))
        return *unit;
      given_unit(table.named, quantity.dimension); // It throws, with the cause.
    }
    if (quantity.dimension == Dimension::none)
      return {"", quantity.default_unit(), Dimension::none};
    for (const auto place :
         {&UnitFinder::in_column, &UnitFinder::in_title, &UnitFinder::in_remarks})
      if (const std::optional<StatedUnit> unit = (this->*place)())
        return *unit;
    if (const std::string unit = Heading(title).unit; !unit.empty() && unit != "-")
      refuse(unit, table.header.line);
    return {"", quantity.default_unit(), quantity.dimension};
  }

private:
  std::optional<StatedUnit> read(const std::string &unit) const
  {
    for (const Dimension dimension : dimensions)
      if (const std::optional<double> size = stated_unit_size(unit, dimension))
        return StatedUnit{unit, *size, dimension};
    return std::nullopt;
  }

  std::string remedy(const std::string &unit) const
  {
    return is_time ? "Head the column as in 'Time (" + unit + ")'."
                   : "Give the unit as in " + table.named.with("unit", unit) + ".";
  }

  [[noreturn]] void refuse(const std::string &unit, unsigned int line) const
  {
    throw InputError({table.file, line},
                     "the unit " + quote(unit) + " of column " + table.label(column) +
                         (is_unit(unit) ? " does not suit this quantity" : " is not known"),
                     remedy(default_unit_name(quantity.dimension)) + " Use " +
                         unit_examples(quantity.dimension) + ".");
  }

  /// Returns the unit that a column of units gives. Where there are several such columns, each
  /// follows its values.
  std::optional<StatedUnit> in_column() const
  {
    std::vector<std::size_t> found;
    for (std::size_t other = 0; other < table.columns && !is_time; ++other)
      if (other != column && !Numeral(table.rows[0].cell(other)).valid() &&
          (names_any(table.header.cell(other), "unit units einheit uom") ||
           (table.header.cells.empty() && table.rows[0].cell(other).size() > 1 &&
            is_unit(table.rows[0].cell(other)))))
        found.push_back(other);
    const auto next = std::upper_bound(found.begin(), found.end(), column);
    if (found.empty() || (found.size() > 1 && next == found.end()))
      return std::nullopt;

    std::optional<StatedUnit> first, last;
    std::vector<double> sizes;
    for (const Table::Row &row : table.rows)
    {
      const std::string cell = row.cell(found.size() == 1 ? found[0] : *next);
      if (!cell.empty() && cell != "-" && (!last || cell != last->name))
      {
        last = read(cell);
        if (!last && !first && in_title())
          return std::nullopt; // The units are another column's.
        if (!last || (first && first->dimension != last->dimension))
          refuse(cell, row.line);
        first = first.value_or(*last);
      }
      sizes.push_back(last ? last->size : 0);
    }
    if (!first)
      return std::nullopt;
    std::replace(sizes.begin(), sizes.end(), 0., first->size);
    if (std::any_of(sizes.begin(), sizes.end(), [&](double size) { return size != first->size; }))
      first->by_row = std::move(sizes);
    return first;
  }

  std::optional<StatedUnit> in_title() const
  {
    for (const Dimension dimension : dimensions)
      if (const std::string unit = unit_in_title(title, dimension); !unit.empty())
        return read(unit);
    if (const std::string unit = Heading(title).unit; is_unit(unit))
      refuse(unit, table.header.line);
    return std::nullopt;
  }

  /// How surely a line speaks of this column: 0 is not at all.
  int relevance(const std::string &line, Dimension dimension) const
  {
    // "Catchment (m): 120" gives a station's particulars.
    const Words words = words_of(line);
    const std::size_t bracket = line.find_last_of(")]");
    if (bracket != std::string::npos && !words.empty() && to_number(words.back()) &&
        line.find_first_of("0123456789", bracket) != std::string::npos)
      return 0;
    // Above a table of rain, a length may be the storm's total or the gauge's height.
    if (dimension != quantity.dimension &&
        (names_any(title, "intensity rate") || names_any(line, "level levels elevation height")))
      return 0;
    for (const std::string &word : words_of(Heading(title).name))
      if (names_any(line, word) && !is_one_of(word, "in of at the"))
        return 3;
    if (names_any(line, is_time ? "time times" : usual_names(quantity.dimension)) ||
        (!is_time && names_any(line, "flows levels values totals data readings")))
      return names_any(line, "station gauge site") && names_any(line, "elevation height") ? 0 : 2;
    const bool can_be_nothing_else = dimension != Dimension::length && dimension != Dimension::time;
    return can_be_nothing_else || names_any(line, "unit units einheit uom") ? 1 : 0;
  }

  std::optional<StatedUnit> in_remarks() const
  {
    std::vector<StatedUnit> best;
    int surest = 1;
    for (const std::string &line : table.remarks)
      for (const StatedUnit &unit : stated_in(line))
      {
        const int sureness = relevance(line, unit.dimension);
        if (sureness > surest)
          best.clear();
        surest = std::max(surest, sureness);
        if (sureness == surest && (best.empty() || best[0].size != unit.size))
          best.push_back(unit);
      }
    if (best.size() > 1)
      throw InputError({table.file, table.header.line},
                       "the lines above the table name both " + best[0].name + " and " +
                           best[1].name + ", and column " + table.label(column) + " has no unit",
                       remedy(best[0].name));
    return best.empty() ? std::nullopt : std::optional(best[0]);
  }

  /// All that follows "Unit:" is one unit, if it reads as one. If it reads as none, it is refused.
  std::vector<StatedUnit> stated_in(const std::string &line) const
  {
    const std::size_t mark = line.find_first_of(":=,");
    const Words key = words_of(line.substr(0, mark));
    const bool is_statement =
        mark != std::string::npos && !key.empty() &&
        is_one_of(key.back(), "unit units einheit uom") &&
        (key.size() == 1 || names_any(line.substr(0, mark), usual_names(quantity.dimension)));
    const std::string rest = is_statement ? trim(line.substr(mark + 1)) : "";
    if (const auto whole = rest.empty() ? std::nullopt : read(rest))
      return {*whole};
    // Without the "in", it may be a gauge's resolution.
    if (const auto fraction = read(fractional_unit(line, "in ")))
      return {*fraction};
    std::vector<StatedUnit> units;
    const Words names = units_in_line(line);
    for (const std::string &name : names)
      if (const std::optional<StatedUnit> unit = read(name))
        units.push_back(*unit);
    if (units.empty() && !is_time && split(rest, " ,").size() == 1 &&
        !is_one_of(lower(rest), "si metric -") && !unit_size(rest, Dimension::time))
      refuse(rest, table.header.line);
    return units;
  }

  const Table &table;
  std::size_t column;
  const Quantity &quantity;
  std::string title;
  bool is_time;
  std::vector<Dimension> dimensions;
};
} // namespace

std::string unit_in_title(const std::string &title, Dimension dimension)
{
  if (dimension == Dimension::none)
    return "";
  if (const std::string fraction = fractional_unit(title, ""); !fraction.empty())
    return stated_unit_size(fraction, dimension) ? fraction : "";
  const Heading heading(title);
  if (!heading.unit.empty() && stated_unit_size(heading.unit, dimension))
    return heading.unit;
  // "rain_mm_15min" and "rain_mm_h" both end in a time. "(x1000 cfs)" is not in cfs.
  const Words enclosed = words_of(heading.unit);
  const bool has_factor = enclosed.size() > 1 && is_unit(enclosed.back()) &&
                          !is_unit(enclosed[0]) &&
                          enclosed[0].find_first_of("0123456789") != std::string::npos;
  if (has_factor || (is_unit(heading.unit) && !unit_size(heading.unit, Dimension::time)))
    return "";

  const Words words = unit_words(title);
  for (std::size_t i = 0; i < words.size();)
  {
    const auto [unit, count] = unit_at(words, i);
    // "in" and single letters are also words, as in "Q_in" and "h".
    const bool may_be_word =
        unit == "in" ? i == 0 || (i + 1 < words.size() && !starts_with(words[i + 1], "cum"))
                     : unit.size() == 1 && i == 0 && dimension != Dimension::time;
    if (!may_be_word && unit_size(unit, dimension))
      return unit;
    i += count;
  }
  return words.empty() ? "" : unit_at_end(words.back(), dimension);
}

StatedUnit find_unit(const Table &table, std::size_t column, const Quantity &quantity)
{
  return UnitFinder(table, column, quantity).find();
}
} // namespace dwe::input
