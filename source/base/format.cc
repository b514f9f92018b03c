#include <dwe/base/format.h>

#include <array>
#include <charconv>

namespace dwe
{
std::string show(double value, int digits)
{
  std::array<char, 64> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value,
                                     std::chars_format::general, digits)
                           .ptr};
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
