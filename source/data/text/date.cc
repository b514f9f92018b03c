#include <dwe/data/text/date.h>
#include <dwe/data/text/text.h>

#include <algorithm>
#include <array>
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
  std::tm date{};
  date.tm_year = year_text.size() == 4 ? *year - 1900 : *year + (*year < 69 ? 100 : 0);
  date.tm_mon = *month - 1;
  date.tm_mday = *day;
  const std::time_t seconds = timegm(&date);
  // timegm() turns 30 February into a day of March.
  if (date.tm_mon != *month - 1 || date.tm_mday != *day)
    return std::nullopt;
  return seconds;
}

std::optional<double> to_day(const std::string &text, DateOrder order)
{
  const std::vector<std::string> parts = split(text, "-/., ");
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

/// Seconds ahead of UTC, from "z", "utc", "+01:00" or "-0500".
std::optional<double> to_zone(std::string text)
{
  for (const std::string_view name : {"z", "utc", "gmt"})
    if (starts_with(text, name))
      text = trim(text.substr(name.size()));
  if (text.empty())
    return 0;
  const std::string digits = join(split(text.substr(1), ":"), "");
  const auto number = whole(digits, 4);
  if (!number || (text[0] != '+' && text[0] != '-'))
    return std::nullopt;
  const int minutes = digits.size() > 2 ? *number / 100 * 60 + *number % 100 : *number * 60;
  return (text[0] == '-' ? -60 : 60) * minutes;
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

std::optional<double> to_date(const std::string &text, DateOrder order)
{
  if (text.size() < 6 || text.size() > 60)
    return std::nullopt;
  const std::string date = lower(text);
  const std::size_t colon = date.find(':');
  if (colon == std::string::npos)
    return to_day(date, order);
  const std::size_t gap = date.find_last_of(" t_", colon);
  if (gap == std::string::npos)
    return std::nullopt;
  const std::size_t zone_start = std::min(date.find_first_of("+-zug", colon), date.size());
  const auto day = to_day(date.substr(0, date.find_last_not_of(" ,", gap - 1) + 1), order);
  const auto clock = to_clock(trim(date.substr(gap + 1, zone_start - gap - 1)));
  const auto zone = to_zone(date.substr(zone_start));
  if (!day || !clock || !zone || *clock > 86400)
    return std::nullopt;
  return *day + *clock - *zone;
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
} // namespace dwe::input
