#include <dwe/base/format.h>
#include <dwe/data/paths.h>
#include <dwe/data/tables/columns.h>
#include <dwe/data/tables/discharge_curve.h>
#include <dwe/data/tables/read_table.h>
#include <dwe/data/tables/record.h>
#include <dwe/data/tables/stated_unit.h>
#include <dwe/data/text/text.h>

#include <algorithm>
#include <numeric>

namespace dwe::input
{
namespace
{
/// The first column that has a unit of the dimension or one of the @p names in its title.
std::optional<std::size_t> titled(const Table &table, Dimension dimension, std::string_view names,
                                  std::optional<std::size_t> but)
{
  for (const bool by_name : {true, false})
    for (std::size_t column = 0; column < table.columns; ++column)
      if (const std::string title = table.title(column);
          column != but &&
          (by_name ? names_any(title, names) : !unit_in_title(title, dimension).empty()))
        return column;
  return std::nullopt;
}

/// Returns the columns of the length and of the discharge. Without titles they come in that order.
std::array<std::size_t, 2> find_columns(const Table &table)
{
  const std::optional<std::string> given = table.named.option("column");
  std::optional<std::size_t> flow =
      given ? column_named(table, *given, "column")
            : titled(table, Dimension::discharge,
                     "q discharge flow flowrate outflow dep abfluss debit caudal", std::nullopt);
  std::optional<std::size_t> length =
      titled(table, Dimension::length,
             "level stage lift head height h z wl wse elevation indep wasserstand", flow);

  std::vector<std::size_t> others;
  for (std::size_t column = 0; column < table.columns; ++column)
  {
    if (column == flow || column == length || is_index_column(table, column))
      continue;
    if (!length && is_time_column(table, column))
      throw InputError({table.file, table.header.line},
                       "column " + table.label(column) + " holds a time, and a curve has none",
                       "Give a table of level, or of a pump's lift, and discharge.");
    if (Numeral(table.rows[0].cell(column)).valid())
      others.push_back(column);
  }
  if (const std::size_t wanted = (flow ? 0 : 1) + (length ? 0 : 1);
      wanted > 0 && others.size() != wanted)
    throw InputError({table.file, table.rows[0].line},
                     "it is not clear which columns hold the curve",
                     "Head them 'Level (m)', or for a pump 'Lift (m)', and 'Discharge (m3/s)'.");
  return {length ? *length : others.front(), flow ? *flow : others.back()};
}

/// Reads a column in SI units, with NaN in gaps.
std::vector<double> read_column(Table table, std::size_t column, Dimension dimension,
                                std::vector<std::string> &account)
{
  const NamedFile named = table.named;
  if (const std::optional<std::string> unit = named.option("unit");
      unit && is_unit(*unit) && !stated_unit_size(*unit, dimension))
    table.named = NamedFile::without_options(named.name, named.origin);
  const StatedUnit unit = find_unit(table, column, {dimension});
  table.named = named;

  const Conversion conversion = dimension == Dimension::length
                                    ? Conversion::of(named, unit.size, dimension)
                                    : Conversion{unit.size};
  std::vector<double> values = read_readings(table, column, {dimension});
  std::transform(values.begin(), values.end(), values.begin(), conversion);
  account.push_back("column " + table.label(column) + ", " + conversion.text(unit.name, dimension));
  return values;
}
} // namespace

DischargeCurve read_discharge_curve(std::string &text, const std::string &subject,
                                    const Origin &origin, Context &context)
{
  if (to_number(text))
    throw InputError(origin, quote(text) + " is a number, and a curve is needed",
                     "Name a table file of level, or of a pump's lift, and discharge.");
  NamedFile named = name_file(text, origin, context);
  named.allow_only("unit, scale, offset, missing, column, sheet, where, decimal mark", "a curve");
  const std::filesystem::path file = existing_file(named.name, origin, context);
  const Table table = read_table(file, named, subject, context);
  const auto [of_length, of_flow] = find_columns(table);
  std::vector<std::string> account;
  const std::vector<double> lengths = read_column(table, of_length, Dimension::length, account);
  const std::vector<double> flows = read_column(table, of_flow, Dimension::discharge, account);

  std::vector<std::size_t> order;
  for (std::size_t k = 0; k < lengths.size(); ++k)
    if (!std::isnan(lengths[k] + flows[k]))
      order.push_back(k);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return lengths[a] < lengths[b]; });

  DischargeCurve curve;
  for (const std::size_t k : order)
  {
    const Origin place{table.file, table.rows[k].line};
    if (flows[k] < 0)
      throw InputError(place, "the discharge is negative", "Give 0 or more.");
    if (!curve.rows.empty() && curve.rows.back()[0] == lengths[k])
    {
      if (curve.rows.back()[1] == flows[k])
        continue;
      throw InputError(place, "there are two discharges for " + show(lengths[k]) + " m",
                       "Keep one row, or choose a curve with the option 'where'.");
    }
    curve.rows.push_back({lengths[k], flows[k]});
    curve.origins.push_back(place);
  }
  if (curve.rows.size() < 2)
    throw InputError({table.file, table.rows[0].line}, "the curve has fewer than two points",
                     "Give two rows or more.");
  if (order.size() < lengths.size())
    context.notes.warnings.push_back(table.file + ": " +
                                     count_of(lengths.size() - order.size(), "row") +
                                     " with a gap left out of the curve");
  context.notes.facts.push_back(table.file + ": " + join(account, "; "));
  named.name = file.string();
  text = named.text();
  return curve;
}
} // namespace dwe::input
