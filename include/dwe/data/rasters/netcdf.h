#pragma once

#include <string>
#include <vector>

namespace dwe::input
{
/// What the CF conventions say of a netCDF variable's axes, as far as GDAL passes it over.
struct NetcdfAxes
{
  struct Axis
  {
    std::string name, units, calendar;
    std::vector<double> values;
    std::vector<double> bounds; ///< Two bounds for each value, or none at all.
  };

  /// Reads a variable's axes. There are none if the library cannot read the file.
  NetcdfAxes(const std::string &file, const std::string &variable);

  std::vector<Axis> axes; ///< The variable's dimensions, of which the last two are y and x.
  Axis scalar_time;       ///< A single map's time, which is no dimension.

  /// Returns the longest axis whose unit is one of time, or else the scalar time, or null.
  const Axis *time() const;
};
} // namespace dwe::input
