#include <dwe/base/format.h>

#include <algorithm>
#include <array>
#include <charconv>

namespace dwe
{
std::string show(double value, int digits)
{
  std::array<char, 64> text{};
  const auto write = [&](double number, int precision)
  {
    return std::to_chars(text.data(), text.data() + text.size(), number, std::chars_format::general,
                         precision)
        .ptr;
  };
  // People write 1300 and not 1.3e+03, up to a million.
  constexpr int plain_digits = 6;
  std::from_chars(text.data(), write(value, digits), value);
  return {text.data(), write(value, std::max(digits, plain_digits))};
}

std::string show(const Point &point)
{
  const auto coordinate = [](double x) { return show(x, std::abs(x) < 1e4 ? 6 : 9); };
  return "(" + coordinate(point.x) + ", " + coordinate(point.y) + ")";
}

std::string show_exactly(double value)
{
  std::array<char, 64> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}
} // namespace dwe
