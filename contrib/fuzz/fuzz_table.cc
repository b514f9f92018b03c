#include "fuzz.h"

#include <dwe/data/tables/series.h>

#include <cmath>

namespace
{
using namespace dwe;
using namespace dwe::input;

/// The length of the input chooses the user's settings, so that a seed can be a plain table.
void check_table(std::string_view bytes)
{
  const std::size_t choice = bytes.size();
  Context context;
  context.end = 3600;
  context.decimal_mark = static_cast<DecimalMark>(choice % 3);
  context.date_order = static_cast<DateOrder>(choice / 3 % 3);
  context.step_rain = choice % 2 == 0;
  Table table = parse_table(bytes, "input", context.decimal_mark);
  // A first line "#input with ..." gives options too.
  const std::string line(bytes.substr(1 % (bytes.size() + 1), bytes.find('\n') - 1));
  table.named = NamedFile(line.rfind("input with ", 0) == 0 ? line : "input", {"input", 0});
  fuzz::require(!table.rows.empty(), "a table has a row");

  const std::vector<Dimension> dimensions{Dimension::none, Dimension::length, Dimension::discharge,
                                          Dimension::flux, Dimension::rate};
  Quantity quantity{dimensions[choice % 5]};
  quantity.role =
      quantity.dimension == Dimension::rate ? Quantity::Role::rain : Quantity::Role::other;
  quantity.subject = "a";
  const FieldPtr series = table_series(table, quantity, context);
  double before = -1e15;
  for (const Breakpoint &breakpoint : series->breakpoints(before, -before, {}))
  {
    fuzz::require(breakpoint.time >= before, "breakpoints ascend");
    fuzz::require(std::isfinite(series->value({}, breakpoint.time)) &&
                      std::isfinite(series->value({}, (before + breakpoint.time) / 2)),
                  "values are finite");
    before = breakpoint.time;
  }
}
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
  return dwe::fuzz::attempt(data, size, check_table);
}
