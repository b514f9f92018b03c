#pragma once

#include <dwe/mesh/geometry/cell_shape.h>
#include <dwe/subgrid/fine_terrain.h>

namespace dwe
{
/// The terrain at the corners of the n² similar triangles of a triangle, or at the centres of the
/// n² equal squares of a square. Those are its pixels, if it holds a block of them.
struct Lattice
{
  struct Node
  {
    unsigned int i, j;
    double level;
    double conductivity;
  };

  /// Samples a cell on a lattice whose sides are no longer than the terrain's spacing.
  Lattice(const FineTerrain &terrain, const Mesh &mesh, unsigned int cell);

  /// Returns a node's place. It runs from 0 to 1 along the cell's first side, and along its last
  /// one backward.
  Point place(const Node &node) const { return {(node.i + offset) / n, (node.j + offset) / n}; }

  Point point(const Node &node) const
  {
    return origin + ((node.i + offset) * along_i + (node.j + offset) * along_j);
  }

  /// The barycentric coordinates of a place.
  Corners lambda(const Point &place) const;

  /// Returns a node's share of the area, by the trapezoidal rule or the midpoint rule.
  double weight(const Node &node) const;

  /// Returns the part of a node's weight for which the samples of the cell's sides stand.
  double boundary_share(const Node &node) const;

  /// Whether a node is among those nearest to the cell's side from corner k to the next.
  bool is_at_side(const Node &node, unsigned int k) const;

  unsigned int nearest_corner(const Node &node) const;

  /// The pattern has all that depends on the cell's shape.
  struct Pattern;
  const Pattern &pattern;

  unsigned int n_corners;
  double offset; ///< The first node lies so many steps inside the first corner.
  unsigned int n;
  Point origin;
  Point along_i, along_j; ///< The steps from one node to the next, in m.
  std::vector<Node> nodes;
};
} // namespace dwe
