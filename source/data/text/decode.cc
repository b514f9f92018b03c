#include <dwe/data/text/text.h>

#include <boost/locale/encoding.hpp>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>

namespace dwe::input
{
namespace
{
using namespace std::string_view_literals;

constexpr std::size_t largest_file = std::size_t(256) << 20;

/// Tells UTF-16 and UTF-32 by the byte-order mark, or else by the zeros beside an ASCII character.
const char *wide_encoding(std::string_view bytes)
{
  if (bytes.size() < 2)
    return nullptr;
  if (bytes.size() >= 4 && bytes.substr(2, 2) == "\0\0"sv)
    return "UTF-32LE";
  if (starts_with(bytes, "\0\0"sv))
    return "UTF-32BE";
  if (starts_with(bytes, "\xFF\xFE") || bytes[1] == '\0')
    return "UTF-16LE";
  if (starts_with(bytes, "\xFE\xFF") || bytes[0] == '\0')
    return "UTF-16BE";
  return nullptr;
}

std::optional<std::string> recode(std::string_view bytes)
{
  if (const char *const encoding = wide_encoding(bytes))
    return to_utf8(bytes, encoding);
  if (starts_with(bytes, "\xEF\xBB\xBF"))
    bytes.remove_prefix(3);

  // Each line is in UTF-8 or else in Windows-1252, since a file may have passed through two
  // editors.
  std::string text;
  for (std::string_view line; !bytes.empty(); bytes.remove_prefix(line.size()))
  {
    line = bytes.substr(0, std::min(bytes.find('\n'), bytes.size() - 1) + 1);
    const bool is_utf8 =
        std::all_of(line.begin(), line.end(), [](unsigned char c) { return c < 0x80; }) ||
        to_utf8(line, "UTF-8");
    text += is_utf8 ? std::string(line)
                    : boost::locale::conv::to_utf<char>(line.begin(), line.end(), "CP1252");
  }
  return text;
}
} // namespace

std::optional<std::string> to_utf8(std::string_view bytes, const std::string &encoding)
{
  try
  {
    return boost::locale::conv::to_utf<char>(bytes.begin(), bytes.end(), encoding,
                                             boost::locale::conv::stop);
  }
  catch (const std::runtime_error &) // The encoding is unknown, or the bytes are not in it.
  {
    return std::nullopt;
  }
}

bool is_unicode(std::string_view bytes)
{
  return wide_encoding(bytes) != nullptr || to_utf8(bytes, "UTF-8");
}

std::string plain(std::string_view text)
{
  static const std::pair<std::string_view, std::string_view> replacements[] = {
      {"\r\r\n", "\n"}, {"\r\n", "\n"},  {"\r", "\n"},    {"\f", " "},      {"\x1A", ""},
      {"\uFEFF", ""},   {"\u200B", ""},  {"\u00A0", " "}, {"\u202F", " "},  {"\u2009", " "},
      {"\u3000", " "},  {"\u2212", "-"}, {"\u2018", "'"}, {"\u2019", "'"},  {"\u201C", "\""},
      {"\u201D", "\""}, {"\u200E", ""},  {"\u200F", ""},  {"\u2028", "\n"}, {"\uFF08", "("},
      {"\uFF09", ")"},  {"\uFF3B", "["}, {"\uFF3D", "]"}, {"\uFF0D", "-"},  {"\uFF0E", "."},
      {"\uFF10", "0"},  {"\uFF11", "1"}, {"\uFF12", "2"}, {"\uFF13", "3"},  {"\uFF14", "4"},
      {"\uFF15", "5"},  {"\uFF16", "6"}, {"\uFF17", "7"}, {"\uFF18", "8"},  {"\uFF19", "9"}};
  std::string result;
  result.reserve(text.size());
  while (!text.empty())
  {
    std::pair<std::string_view, std::string_view> change{text.substr(0, 1), text.substr(0, 1)};
    if (text[0] < ' ' || text[0] > '~')
      for (const auto &replacement : replacements)
        if (starts_with(text, replacement.first))
        {
          change = replacement;
          break;
        }
    result += change.second;
    text.remove_prefix(change.first.size());
  }
  return result;
}

std::string read_head(const std::filesystem::path &file, std::size_t count)
{
  std::ifstream stream(file, std::ios::binary);
  std::string bytes;
  std::string block(std::min<std::size_t>(count, 1 << 16), '\0');
  while (stream && bytes.size() < count)
  {
    stream.read(block.data(), std::min(block.size(), count - bytes.size()));
    bytes.append(block, 0, stream.gcount());
  }
  return bytes;
}

std::string read_bytes(const std::filesystem::path &file, const Origin &origin)
{
  std::error_code ignored;
  if (std::filesystem::is_directory(file, ignored))
    throw InputError(origin, "'" + file.string() + "' is a folder", "Name a file.");
  if (!std::ifstream(file))
    throw InputError(origin, "cannot read '" + file.string() + "': " + std::strerror(errno),
                     "Check the file's name and permissions.");
  const bool too_large = std::filesystem::file_size(file, ignored) > largest_file && !ignored;
  std::string bytes = too_large ? "" : read_head(file, largest_file + 1); // A pipe has no size.
  if (too_large || bytes.size() > largest_file)
    throw InputError(origin, "'" + file.string() + "' is larger than the limit of 256 MB",
                     "Keep only the rows and columns that the case needs.");
  return bytes;
}

std::string decode(std::string_view bytes, const std::string &file)
{
  if (starts_with(bytes, "PK\x03\x04") || starts_with(bytes, "\xD0\xCF\x11\xE0"))
    throw InputError({file, 0}, "this is a workbook or an archive, not a text file",
                     "Save the sheet as CSV, or unpack the archive.");
  const std::optional<std::string> text = recode(bytes);
  if (!text || text->find('\0') != std::string::npos)
    throw InputError({file, 0}, "this is not a text file, or it is damaged",
                     "Save it as plain text, best in UTF-8.");
  return plain(*text);
}
} // namespace dwe::input
