#pragma once

#include <string>
#include <vector>

namespace dwe::output
{
/// A coordinate system as the attributes of a CF grid mapping.
struct GridMapping
{
  explicit GridMapping(const std::string &wkt);

  /// CF's name of the projection. One that CF does not list keeps that of the WKT, in lower case.
  std::string name;
  std::vector<std::pair<std::string, std::vector<double>>> parameters;
};
} // namespace dwe::output
