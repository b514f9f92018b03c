#pragma once

#include <algorithm>
#include <vector>

namespace dwe
{
/// Returns the median. For an even count, that is the upper of the two values in the middle. There
/// must be at least one value.
inline double median(std::vector<double> values)
{
  const auto middle = values.begin() + values.size() / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}
} // namespace dwe
