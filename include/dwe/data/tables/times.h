#pragma once

#include <dwe/data/context.h>

namespace dwe::input
{
/// The columns that make up a row's time: one, or a date and its time of day, or a year, a month, a
/// day and so on. Throws InputError for a table that has no time.
std::vector<std::size_t> find_time_columns(const Table &table);

/// The rows' times.
struct Times
{
  std::vector<double> seconds; ///< Seconds since 1970 if the times are dates; else from t = 0.
  bool dated = false;
  std::string account = {}; ///< The times' unit or zone, in words.
};

/// Turns a dated table that has its newest row first. Throws InputError unless the times then
/// ascend.
Times read_times(Table &table, const std::vector<std::size_t> &columns, Context &context);

/// The interval of a logger's record, of which some rows may be left out; nothing for times that
/// follow no rule.
std::optional<double> regular_interval(const std::vector<double> &times);
} // namespace dwe::input
