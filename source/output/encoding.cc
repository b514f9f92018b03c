#include <dwe/base/format.h>
#include <dwe/output/encoding.h>

#include <libdeflate.h>

#include <cstring>
#include <memory>

namespace dwe::output
{
namespace
{
/// The two digits in base 64 for each value of twelve bits.
std::string digit_pairs()
{
  const std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string pairs;
  for (const char high : digits)
    for (const char low : digits)
      pairs += {high, low};
  return pairs;
}

/// libdeflate writes zlib's format several times faster than zlib does.
template <int level>
std::string zlib_stream(std::string_view bytes)
{
  thread_local const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor *)>
      compressor(libdeflate_alloc_compressor(level), libdeflate_free_compressor);
  if (!compressor)
    throw std::bad_alloc();
  thread_local std::string buffer;
  const std::size_t bound = libdeflate_zlib_compress_bound(compressor.get(), bytes.size());
  if (buffer.size() < bound)
    buffer.resize(bound);
  return buffer.substr(0, libdeflate_zlib_compress(compressor.get(), bytes.data(), bytes.size(),
                                                   buffer.data(), bound));
}
} // namespace

std::string compress(std::string_view bytes)
{
  return zlib_stream<1>(bytes);
}

std::string store(std::string_view bytes)
{
  return zlib_stream<0>(bytes);
}

std::uint32_t checksum(std::string_view bytes, std::uint32_t before)
{
  return bytes.empty() ? before : libdeflate_crc32(before, bytes.data(), bytes.size());
}

std::string base64(std::string_view bytes)
{
  static const std::string pairs = digit_pairs();
  const char *const table = pairs.data();
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  char *next = text.data();
  const auto encode = [&](unsigned char a, unsigned char b, unsigned char c)
  {
    const unsigned int group = a << 16 | b << 8 | c;
    std::memcpy(next, table + 2 * (group >> 12), 2);
    std::memcpy(next + 2, table + 2 * (group & 0xfff), 2);
    next += 4;
  };
  std::size_t i = 0;
  for (; i + 2 < bytes.size(); i += 3)
    encode(bytes[i], bytes[i + 1], bytes[i + 2]);
  if (const std::size_t rest = bytes.size() - i; rest > 0)
  {
    encode(bytes[i], rest == 2 ? bytes[i + 1] : '\0', 0);
    text.replace(text.size() - (3 - rest), 3 - rest, 3 - rest, '=');
  }
  return text;
}

std::string csv_text(const std::string &text)
{
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool formula = first != std::string::npos && text.find_first_of("=+-@") == first;
  std::string cell = formula ? "'" + text : text;
  if (cell.find_first_of(",;\"\t\r\n") == std::string::npos)
    return cell;
  std::string quoted = "\"";
  for (const char letter : cell)
    quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

std::string show_time(double time)
{
  return show(time, 15);
}

std::string csv_numbers(std::initializer_list<double> values)
{
  std::string cells;
  for (const double value : values)
    cells += ',' + show_exactly(value == 0 ? 0 : value); // No "-0".
  return cells;
}
} // namespace dwe::output
