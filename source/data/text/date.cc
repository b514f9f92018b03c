#include <dwe/base/format.h>
#include <dwe/data/text/calendar.h>
#include <dwe/data/text/date.h>
#include <dwe/data/text/text.h>
#include <dwe/data/text/time_zone.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>

namespace dwe::input
{
namespace
{
std::optional<int> whole(const std::string &text, std::size_t most_digits)
{
  if (text.empty() || text.size() > most_digits || !std::all_of(text.begin(), text.end(), is_digit))
    return std::nullopt;
  return std::stoi(text);
}

std::optional<int> month_by_name(const std::string &word)
{
  static const std::array<std::string_view, 12> months = {
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  for (std::size_t i = 0; i < months.size(); ++i)
    if (word.size() >= 3 && starts_with(months[i], word))
      return i + 1;
  return std::nullopt;
}

std::optional<double> midnight(const std::string &year_text, const std::string &month_text,
                               const std::string &day_text)
{
  const auto year = whole(year_text, 4);
  const auto month = is_digit(month_text[0]) ? whole(month_text, 2) : month_by_name(month_text);
  const auto day = whole(day_text, 2);
  if (!year || !month || !day || year_text.size() % 2 != 0)
    return std::nullopt;
  return Calendar().midnight(
      {year_text.size() == 4 ? *year : *year + (*year < 69 ? 2000 : 1900), *month, *day});
}

/// HEC's programs write 01Jan2020.
std::string with_month_apart(const std::string &text)
{
  const auto first = std::find_if(text.begin(), text.end(), is_letter);
  const auto last = std::find_if_not(first, text.end(), is_letter);
  if (first == text.begin() || last == text.end() || !is_digit(first[-1]) || !is_digit(*last))
    return text;
  return std::string(text.begin(), first) + ' ' + std::string(first, last) + ' ' +
         std::string(last, text.end());
}

std::optional<double> to_day(const std::string &text, DateOrder order)
{
  const std::vector<std::string> parts = split(with_month_apart(text), "-/., ");
  if (parts.size() != 3 || Numeral(text).valid())
    return std::nullopt;
  const bool named = is_letter(parts[0][0]) || is_letter(parts[1][0]);
  if (!named && (contains(text, ",") || text.find_first_of("-/.") == std::string::npos))
    return std::nullopt;
  if (parts[0].size() == 4 && is_digit(parts[0][0]))
    return midnight(parts[0], parts[1], parts[2]);
  const auto day_first = midnight(parts[2], parts[1], parts[0]);
  const auto month_first = midnight(parts[2], parts[0], parts[1]);
  if (named)
    return day_first ? day_first : month_first;
  if (order == DateOrder::month_first)
    return month_first;
  // Dates with dots have the day first wherever they are in use.
  return order == DateOrder::day_first || contains(text, ".") ? day_first : std::nullopt;
}

/// A day, and perhaps a time of day in four digits, as in "01Jan2020 2400".
std::optional<double> to_day_and_digits(const std::string &date, DateOrder order)
{
  if (const std::optional<double> day = to_day(date, order))
    return day;
  const std::size_t gap = date.size() - 5;
  const double clock =
      to_clock(date.substr(gap + 1, 2) + ":" + date.substr(gap + 3)).value_or(HUGE_VAL);
  if (!contains(" ,", date.substr(gap, 1)) || clock > 86400)
    return std::nullopt;
  const std::optional<double> day = to_day(date.substr(0, gap), order);
  return day ? std::optional(*day + clock) : std::nullopt;
}
} // namespace

std::optional<double> to_clock(const std::string &text)
{
  if (!contains(text, ":"))
    return std::nullopt;
  const std::size_t end = std::min(text.find_first_not_of("0123456789:.,"), text.size());
  const std::string half = join(split(lower(text.substr(end)), " ."), "");
  std::vector<std::string> parts = split(text.substr(0, end), ":");
  if (parts.size() < 2 || parts.size() > 3 || !(half.empty() || is_one_of(half, "am pm")))
    return std::nullopt;
  parts.resize(3, "0");
  std::replace(parts[2].begin(), parts[2].end(), ',', '.');
  const auto hours = whole(parts[0], 6);
  const auto minutes = whole(parts[1], 2);
  const auto seconds = to_number(parts[2]);
  if (!hours || !minutes || !seconds || *minutes > 59 || *seconds >= 61 ||
      (!half.empty() && *hours > 12))
    return std::nullopt;
  return 3600. * (half.empty() ? *hours : *hours % 12 + (half == "pm" ? 12 : 0)) + 60 * *minutes +
         *seconds;
}

std::optional<WrittenDate> to_written_date(const std::string &text, DateOrder order)
{
  if (text.size() < 6 || text.size() > 60)
    return std::nullopt;
  const std::string date = lower(text);
  const std::size_t colon = date.find(':');
  if (colon == std::string::npos)
  {
    const std::optional<double> clock = to_day_and_digits(date, order);
    return clock ? std::optional(WrittenDate{*clock, {}}) : std::nullopt;
  }
  const std::size_t gap = date.find_last_of(" t_,", colon);
  if (gap == std::string::npos)
    return std::nullopt;
  std::size_t zone_start = std::min(date.find_first_not_of("0123456789:., ", colon), date.size());
  for (const std::string_view half : {"am", "pm", "a.m.", "p.m."})
    if (date.compare(zone_start, half.size(), half) == 0)
      zone_start += half.size();
  const auto day = to_day(date.substr(0, date.find_last_not_of(" ,", gap - 1) + 1), order);
  const auto clock = to_clock(trim(date.substr(gap + 1, zone_start - gap - 1)));
  const std::string zone_text = trim(date.substr(zone_start));
  const auto zone = zone_text.empty() ? std::nullopt : to_utc_offset(zone_text);
  if (!day || !clock || (!zone && !zone_text.empty()) || *clock > 86400)
    return std::nullopt;
  return WrittenDate{*day + *clock, zone};
}

std::optional<double> to_date(const std::string &text, DateOrder order)
{
  const std::optional<WrittenDate> date = to_written_date(text, order);
  return date ? std::optional(date->clock - date->zone.value_or(0)) : std::nullopt;
}

std::optional<double> to_compact_date(const std::string &digits)
{
  if (digits.size() < 8 || digits.size() > 14 || digits.size() % 2 != 0 ||
      !std::all_of(digits.begin(), digits.end(), is_digit) || digits < "18" || digits > "22")
    return std::nullopt;
  const std::string d = digits + "000000";
  return to_date(d.substr(0, 4) + '-' + d.substr(4, 2) + '-' + d.substr(6, 2) + ' ' +
                     d.substr(8, 2) + ':' + d.substr(10, 2) + ':' + d.substr(12, 2),
                 DateOrder::unknown);
}

bool is_date(const std::string &text)
{
  return to_date(text, DateOrder::day_first) || to_date(text, DateOrder::month_first);
}

std::string show_date(double seconds)
{
  const auto whole_seconds = static_cast<std::time_t>(seconds);
  std::tm date{};
  gmtime_r(&whole_seconds, &date);
  std::array<char, 64> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%Y-%m-%d %H:%M:%S", &date)};
}

std::string show_duration(double seconds)
{
  for (const auto &[size, unit] : {std::pair{86400, " d"}, {3600, " h"}, {60, " min"}})
    if (seconds >= size && (std::fmod(seconds, size) == 0 || seconds > 100. * size))
      return show(seconds / size, 4) + unit;
  return show(seconds) + " s";
}
} // namespace dwe::input
