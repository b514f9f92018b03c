#pragma once

#include <dwe/subgrid/fine_terrain.h>

namespace dwe
{
/// The terrain at the corners of the n² like triangles of a cell.
struct Lattice
{
  struct Node
  {
    unsigned int i, j; ///< It lies at the barycentric coordinates (1 - i/n - j/n, i/n, j/n).
    double level;
    double conductivity;
  };

  /// With sides no longer than the terrain's spacing.
  Lattice(const FineTerrain &terrain, const Mesh &mesh, unsigned int cell);

  bool is_inner(const Node &node) const { return node.i > 0 && node.j > 0 && node.i + node.j < n; }
  Point place(const Node &node) const { return {double(node.i) / n, double(node.j) / n}; }

  Point point(const Node &node) const { return origin + (node.i * along_i + node.j * along_j); }

  /// The trapezoidal rule's share of the area.
  double weight(const Node &node) const;

  unsigned int n;
  Point origin;
  Point along_i, along_j; ///< From one node to the next, in m.
  std::vector<Node> nodes;
};
} // namespace dwe
