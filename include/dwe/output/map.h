#pragma once

#include <dwe/base/point.h>

#include <string>
#include <vector>

namespace dwe
{
/// A map in square pixels, by rows from the north-west.
struct Map
{
  Point corner; ///< The map's north-west corner.
  double pixel_size = 0;
  unsigned int rows = 0, columns = 0;
  std::string coordinate_system; ///< The system as WKT; empty if it is not known.
  std::vector<float> values;     ///< The pixels' values; NaN where the flood has not been.
};
} // namespace dwe
