#pragma once

#include <dwe/cut_cell/wet_part.h>

namespace dwe::output
{

inline double mean(const Corners &values)
{
  return total(values) / 3;
}

/// A triangle, cut along the zero line of v into triangles that are wholly wet or wholly dry.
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
    std::array<unsigned int, 3> nodes; ///< The triangle's nodes, in counter-clockwise order.
    bool wet;
    double share; ///< The triangle's share of the cell's area.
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
double mean_wet_depth(const Corners &v, CellShape shape);
} // namespace dwe::output
