#pragma once

#include <dwe/data/quantity.h>
#include <dwe/data/tables/table.h>

namespace dwe::input
{
/// The unit of this dimension that a title has in brackets, among its words or at its end; or
/// empty.
std::string unit_in_title(const std::string &title, Dimension dimension);

/// A column's unit.
struct StatedUnit
{
  std::string name; ///< The unit's name; empty if the table states none.
  double size;
  Dimension dimension; ///< The unit's dimension. Rain may come as a length.
  /// The size for each row, if a column of units has several.
  std::vector<double> by_row = {};
};

/// Looks at the option `unit`, a column of units, the title, and the lines above the header, in
/// this order. Throws InputError for a unit that is unknown or does not suit, and where those lines
/// disagree.
StatedUnit find_unit(const Table &table, std::size_t column, const Quantity &quantity);
} // namespace dwe::input
