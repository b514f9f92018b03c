#pragma once

#include <dwe/data/geometry.h>

#include <array>
#include <memory>
#include <optional>

namespace dwe::input
{
/// GDAL's Delaunay triangulation of survey points. Points that coincide are one, with their mean
/// level.
class SurveyTriangles
{
public:
  explicit SurveyTriangles(std::vector<SpotLevel> given);
  ~SurveyTriangles();

  struct Place
  {
    unsigned int triangle;
    double level; ///< The level is linear in each triangle.
  };

  /// Returns nothing outside the convex hull.
  std::optional<Place> locate(const Point &point) const;
  const SpotLevel &nearest(const Point &point) const;

  /// There are no triangles if all spots are in line.
  unsigned int size() const;
  std::array<double, 3> side_lengths(unsigned int triangle) const;
  Line hull() const;

  Box extent;
  std::vector<SpotLevel> spots;

private:
  struct Parts;
  std::unique_ptr<Parts> parts;
};
} // namespace dwe::input
