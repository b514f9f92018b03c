#include <dwe/data/text/text.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

namespace dwe::input
{
namespace
{
/// Levenshtein's distance.
std::size_t edits(const std::string &a, const std::string &b)
{
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a)
  {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j)
    {
      const std::size_t changed = diagonal + (c == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({changed, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

/// Reads a number whose thousands may be grouped by the other mark, a space or an apostrophe.
std::optional<double> read_with(std::string_view text, char decimal_mark, char other_mark)
{
  const std::size_t sign = starts_with(text, "-") || starts_with(text, "+") ? 1 : 0;
  std::size_t at = std::min(text.find_first_not_of("0123456789", sign), text.size());
  std::string digits(text.substr(0, at));
  if (at > sign && at <= sign + 3 && text[sign] != '0')
    while (at < text.size() && (text[at] == other_mark || text[at] == ' ' || text[at] == '\''))
    {
      if (std::min(text.find_first_not_of("0123456789", at + 1), text.size()) != at + 4)
        return std::nullopt;
      digits += text.substr(at + 1, 3);
      at += 4;
    }
  // In "20.415," the comma ends the cell.
  if (at + 1 == text.size() && digits.size() < at)
    return std::nullopt;
  for (const char c : text.substr(at))
  {
    if (c == other_mark)
      return std::nullopt;
    digits += c == decimal_mark ? '.' : c;
  }
  return to_number(digits);
}
} // namespace

std::string trim(std::string_view text)
{
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos)
    return "";
  return std::string(text.substr(first, text.find_last_not_of(" \t\n") - first + 1));
}

std::string lower(std::string_view text)
{
  std::string result(text);
  for (char &c : result)
    if (c >= 'A' && c <= 'Z')
      c += 'a' - 'A';
  return result;
}

bool starts_with(std::string_view text, std::string_view start)
{
  return text.substr(0, start.size()) == start;
}

bool ends_with(std::string_view text, std::string_view end)
{
  return text.size() >= end.size() && text.substr(text.size() - end.size()) == end;
}

bool contains(std::string_view text, std::string_view part)
{
  return text.find(part) != std::string_view::npos;
}

bool is_digit(char c)
{
  return c >= '0' && c <= '9';
}

bool is_letter(char c)
{
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

bool is_one_of(std::string_view word, std::string_view words)
{
  for (std::size_t start = 0; start < words.size() && !word.empty();)
  {
    const std::size_t end = std::min(words.find(' ', start), words.size());
    if (words.substr(start, end - start) == word)
      return true;
    start = end + 1;
  }
  return false;
}

std::vector<std::string> split(std::string_view text, std::string_view separators)
{
  std::vector<std::string> parts;
  for (std::size_t start = 0; start < text.size();)
  {
    const std::size_t end = std::min(text.find_first_of(separators, start), text.size());
    if (std::string part = trim(text.substr(start, end - start)); !part.empty())
      parts.push_back(std::move(part));
    start = end + 1;
  }
  return parts;
}

std::string join(const std::vector<std::string> &parts, const std::string &separator)
{
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i)
    text += (i > 0 ? separator : "") + parts[i];
  return text;
}

std::string list_some(const std::vector<std::string> &names)
{
  const std::size_t count = std::min<std::size_t>(names.size(), 12);
  return join({names.begin(), names.begin() + count}, ", ") + (count < names.size() ? ", ..." : "");
}

std::string count_of(std::size_t count, const std::string &thing)
{
  return std::to_string(count) + " " + thing + (count == 1 ? "" : "s");
}

std::string quote(std::string_view text)
{
  std::size_t length = std::min<std::size_t>(text.size(), 100);
  while (length < text.size() && length > 0 && (text[length] & 0xC0) == 0x80)
    --length; // Never cut inside a UTF-8 character.
  std::string shown(text.substr(0, length));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return "'" + shown + (length < text.size() ? "...'" : "'");
}

std::string unquote(const std::string &text)
{
  const bool quoted = text.size() >= 2 && (text[0] == '"' || text[0] == '\'') &&
                      text.find(text[0], 1) == text.size() - 1;
  return quoted ? text.substr(1, text.size() - 2) : text;
}

std::string fold(std::string_view name)
{
  return join(split(lower(name), " \t-_"), "");
}

std::string nearest(const std::string &word, const std::vector<std::string> &candidates)
{
  const std::string wanted = fold(word.substr(0, 200));
  std::string best;
  std::size_t fewest = std::string::npos;
  for (const std::string &candidate : candidates)
  {
    // A word that is part of the other, like "size" in "Mesh size", is nearer than its edits say.
    const std::string folded = fold(candidate);
    const bool part = contains(folded, wanted) || contains(wanted, folded);
    const std::size_t distance = edits(wanted, folded) * (part ? 1 : 3);
    if (distance < fewest)
    {
      fewest = distance;
      best = candidate;
    }
  }
  return best;
}

std::optional<double> to_number(std::string_view text)
{
  if (starts_with(text, "+") && !starts_with(text, "+-"))
    text.remove_prefix(1);
  double value = 0;
  const char *const end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value))
    return std::nullopt;
  return value;
}

Numeral::Numeral(std::string_view text)
    : with_decimal_point(read_with(text, '.', ',')), with_decimal_comma(read_with(text, ',', '.'))
{
}
} // namespace dwe::input
