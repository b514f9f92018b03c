#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace dwe::output
{
template <typename Number>
std::string_view bytes_of(const std::vector<Number> &values)
{
  return {reinterpret_cast<const char *>(values.data()), values.size() * sizeof(Number)};
}

/// Returns a zlib stream, compressed at the fastest level.
std::string compress(std::string_view bytes);

/// Returns a zlib stream that holds the bytes as they are.
std::string store(std::string_view bytes);

/// Returns zlib's CRC-32 of @p bytes, following bytes whose checksum is @p before.
std::uint32_t checksum(std::string_view bytes, std::uint32_t before = 0);

std::string base64(std::string_view bytes);

/// Returns a CSV cell that a spreadsheet takes for text, never for a formula.
std::string csv_text(const std::string &text);

/// Shows a time without the noise of start + n * interval.
std::string show_time(double time);

/// Returns ",a,b,c", each in the digits that read back as the same number.
std::string csv_numbers(std::initializer_list<double> values);
} // namespace dwe::output
