#pragma once

#include <algorithm>
#include <vector>

namespace dwe
{
/// Of an even count, the upper of the two in the middle. There must be a value.
inline double median(std::vector<double> values)
{
  const auto middle = values.begin() + values.size() / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}
} // namespace dwe
