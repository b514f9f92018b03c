#pragma once

#include <dwe/mesh/mesh.h>

#include <algorithm>

namespace dwe::output
{
inline double highest(const Corners &values)
{
  return std::max({values[0], values[1], values[2]});
}

inline double lowest(const Corners &values)
{
  return std::min({values[0], values[1], values[2]});
}

inline double mean(const Corners &values)
{
  return (values[0] + values[1] + values[2]) / 3;
}

/// A cell, cut along the zero line of v into triangles that are wholly wet or wholly dry.
class ShoreCut
{
public:
  struct Node
  {
    Corners lambda; ///< Barycentric coordinates.
    double depth;
  };

  struct Triangle
  {
    std::array<unsigned int, 3> nodes; ///< Counter-clockwise.
    bool wet;
    double share; ///< Of the cell's area.
  };

  explicit ShoreCut(const Corners &v);

  const Triangle *begin() const { return triangles.data(); }
  const Triangle *end() const { return triangles.data() + triangle_count; }

  std::array<Node, 5> nodes; ///< The cell's corners, then the ends of the shore.
  unsigned int node_count = 3;

private:
  std::array<Triangle, 3> triangles;
  unsigned int triangle_count = 0;
};

/// The mean of v where it is positive; 0 in a dry cell.
double mean_wet_depth(const Corners &v);
} // namespace dwe::output
