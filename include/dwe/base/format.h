#pragma once

#include <dwe/base/point.h>

#include <string>

namespace dwe
{
/// Formats a number for people, with at most @p digits significant digits.
std::string show(double value, int digits = 6);

/// Formats a point as "(x, y)", to a centimetre at map coordinates.
std::string show(const Point &point);

/// The shortest text that reads back as the same number.
std::string show_exactly(double value);
} // namespace dwe
