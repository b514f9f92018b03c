#pragma once

#include <dwe/data/context.h>
#include <dwe/data/quantity.h>
#include <dwe/data/tables/series.h>

namespace dwe::input
{
/// A table's column against time, on its way to a series.
struct Record
{
  const Table &table;
  std::size_t column;
  Course rows; ///< One corner for each of the table's rows; NaN where a reading is missing.
  bool dated;
};

/// The numbers of a column as they stand, with NaN for empty cells and for the words and numbers
/// that mark a lost reading.
std::vector<double> read_readings(const Table &table, std::size_t column, const Quantity &quantity);

/// Fills each gap by a straight line, and beyond the first and last reading with those. Warns of
/// the gaps that the run meets, and throws InputError if one of them is long. Returns their
/// account.
std::string bridge_gaps(Record &record, Context &context);

/// How a rain table's rows are meant.
struct RainRows
{
  /// Whether the rows are the depths of their intervals; else they are intensities.
  bool depths = false;
  bool cumulative = false; ///< Whether the rows are running totals.
  bool stamped_at_end = false;
  bool in_blocks = false; ///< Whether each row holds for an interval, whatever Rain/Interpolation.

  /// Decides from the options and the titles. @p is_length and @p has_unit describe the column's
  /// unit.
  RainRows(const Record &record, const std::vector<std::size_t> &time_columns, bool is_length,
           bool has_unit, Notes &notes);

  /// The start of the first interval with rain, if that is before the first stamp; else that stamp.
  double beginning(const Course &rows) const;

  /// The intensity in time.
  Course intensity(const Record &record, Context &context) const;

  std::string account() const;
};
} // namespace dwe::input
