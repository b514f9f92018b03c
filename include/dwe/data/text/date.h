#pragma once

#include <optional>
#include <string>

namespace dwe::input
{
/// How to read 01/02/2024.
enum class DateOrder
{
  unknown,
  day_first,
  month_first
};

/// A date, with or without a time of day and a zone, in seconds since 1970. With an unknown
/// order, dates that depend on it are not read.
std::optional<double> to_date(const std::string &text, DateOrder order);

/// Whether it is a date in either order.
bool is_date(const std::string &text);

/// "36:15", "1:30:00.5" or "1:30 pm" in seconds.
std::optional<double> to_clock(const std::string &text);

/// "2024-02-01 13:30:00".
std::string show_date(double seconds);
} // namespace dwe::input
