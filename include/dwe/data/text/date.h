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

/// A date as it is written.
struct WrittenDate
{
  double clock;               ///< The time in seconds since 1970, on the writer's clock.
  std::optional<double> zone; ///< The seconds by which that is ahead of UTC, if it says so.
};

/// A date, with or without a time of day and a zone. With an unknown order, dates that depend on it
/// are not read.
std::optional<WrittenDate> to_written_date(const std::string &text, DateOrder order);

/// Reads a date like to_written_date(), and returns it in seconds since 1970. Without a zone it
/// counts as UTC.
std::optional<double> to_date(const std::string &text, DateOrder order);

/// Reads a date such as 20240201, with or without two digits each for hour, minute and second.
std::optional<double> to_compact_date(const std::string &digits);

/// Whether it is a date in either order.
bool is_date(const std::string &text);

/// Reads a time such as "36:15", "1:30:00.5" or "1:30 pm", and returns it in seconds.
std::optional<double> to_clock(const std::string &text);

/// Formats a date as "2024-02-01 13:30:00".
std::string show_date(double seconds);

/// Formats a duration as "90 s", "15 min", "3 h" or "2 d".
std::string show_duration(double seconds);
} // namespace dwe::input
