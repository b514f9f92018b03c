#pragma once

#include <dwe/base/error.h>

#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

namespace dwe::input
{
/// A text file's bytes, up to 256 MB. @p origin is the place that names the file.
std::string read_bytes(const std::filesystem::path &file, const Origin &origin);

/// The first @p count bytes of a file; none if it cannot be read.
std::string read_head(const std::filesystem::path &file, std::size_t count);

/// UTF-8 with "\n" at the ends of lines, from UTF-8, UTF-16, UTF-32 or Windows-1252. Typographic
/// spaces, quotes and minus signs become plain ones. Throws InputError for what is not text.
std::string decode(std::string_view bytes, const std::string &file);

/// The part of decode() that makes line ends and typographic characters plain.
std::string plain(std::string_view text);

/// Converts bytes to UTF-8. Returns nothing if they are not in the encoding, or iconv does not know
/// it.
std::optional<std::string> to_utf8(std::string_view bytes, const std::string &encoding);
bool is_unicode(std::string_view bytes);

std::string trim(std::string_view text);
std::string lower(std::string_view text);
bool starts_with(std::string_view text, std::string_view start);
bool ends_with(std::string_view text, std::string_view end);
bool contains(std::string_view text, std::string_view part);
bool is_digit(char c);
bool is_letter(char c);

/// Whether @p word is among the @p words, which are separated by spaces.
bool is_one_of(std::string_view word, std::string_view words);

/// The trimmed parts between any of the @p separators, without the empty ones.
std::vector<std::string> split(std::string_view text, std::string_view separators);
std::string join(const std::vector<std::string> &parts, const std::string &separator);

/// Lists the first dozen names for a message, with commas between them.
std::string list_some(const std::vector<std::string> &names);

/// Formats a count as "1 gap" or "3 gaps".
std::string count_of(std::size_t count, const std::string &thing);

/// The text in quotes, shortened for a message.
std::string quote(std::string_view text);

/// The text without a pair of quotes that encloses it.
std::string unquote(const std::string &text);

/// A name in lower case and without spaces, hyphens and underscores, for comparison.
std::string fold(std::string_view name);

/// The candidate that takes the fewest edits to reach.
std::string nearest(const std::string &word, const std::vector<std::string> &candidates);

/// The finite number that the whole text spells, with a decimal point.
std::optional<double> to_number(std::string_view text);

/// The readings of a number as people write it. "1,200" has two, "1,2" and "1 200.5" have one.
struct Numeral
{
  std::optional<double> with_decimal_point;
  std::optional<double> with_decimal_comma;

  explicit Numeral(std::string_view text);
  bool valid() const { return with_decimal_point || with_decimal_comma; }
  bool ambiguous() const
  {
    return with_decimal_point && with_decimal_comma && with_decimal_point != with_decimal_comma;
  }
  /// The only reading, or else that with a decimal point.
  double value() const { return with_decimal_point.value_or(with_decimal_comma.value_or(0)); }
};
} // namespace dwe::input
