#pragma once

#include <dwe/physics/friction_law.h>

#include <algorithm>

namespace dwe
{
/// The function that is linear between two or more @p rows of ascending x and y, and goes on beyond
/// them along the first and the last piece.
inline ValueAndSlope along_rows(const Options::Rows &rows, double x)
{
  const auto after = std::upper_bound(rows.begin() + 1, rows.end() - 1, x,
                                      [](double at, const auto &row) { return at < row[0]; });
  const auto [x0, y0] = after[-1];
  const double slope = ((*after)[1] - y0) / ((*after)[0] - x0);
  return {y0 + slope * (x - x0), slope};
}
} // namespace dwe
