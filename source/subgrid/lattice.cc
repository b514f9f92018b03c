#include <dwe/subgrid/lattice.h>

#include <algorithm>

namespace dwe
{
Lattice::Lattice(const FineTerrain &terrain, const Mesh &mesh, unsigned int cell)
    : shape(cell_shape(mesh)), origin(rim_position(mesh, cell, corner_of(shape, 0)))
{
  const bool is_square = shape == CellShape::square;
  const Point a = rim_position(mesh, cell, corner_of(shape, 1)) - origin;
  const Point b = rim_position(mesh, cell, corner_of(shape, n_corners(shape) - 1)) - origin;
  n = terrain.parts_of(std::max({norm(a), norm(b), is_square ? 0 : norm(b - a)}));
  along_i = 1.0 / n * a;
  along_j = 1.0 / n * b;

  const CellGround ground(terrain, mesh, cell);
  const Point centre = mesh.centre(cell);
  nodes.reserve(is_square ? n * n : (n + 1) * (n + 2) / 2);
  for (unsigned int j = 0; j < (is_square ? n : n + 1); ++j)
    for (unsigned int i = 0; i < (is_square ? n : n + 1 - j); ++i)
    {
      Node &node = nodes.emplace_back(Node{i, j, 0, 0});
      const Point where = rim_share(node) < 1
                              ? point(node)
                              : point(node) + FineTerrain::inset * (centre - point(node));
      node.level = ground.level(where);
      node.conductivity = ground.conductivity(where);
    }
}

double Lattice::weight(const Node &node) const
{
  if (shape == CellShape::square)
    return 1.0 / (n * n);
  const int on_sides = int(node.i == 0) + int(node.j == 0) + int(node.i + node.j == n);
  return (on_sides == 0 ? 2 : on_sides == 1 ? 1 : 1. / 3) / (n * n);
}

Corners Lattice::lambda(const Point &place) const
{
  return shape == CellShape::square ? frame::lambda_at(2 * place.x - 1, 2 * place.y - 1)
                                    : Corners{1 - place.x - place.y, place.x, place.y};
}

bool Lattice::is_at_side(const Node &node, unsigned int k) const
{
  if (shape == CellShape::square)
    return std::array{node.j == 0, node.i + 1 == n, node.j + 1 == n, node.i == 0}[k];
  return std::array{node.j == 0, node.i + node.j == n, node.i == 0}[k];
}

/// A square's sides get half of the outermost nodes' weight, which is as much as the trapezoidal
/// rule gives them.
double Lattice::rim_share(const Node &node) const
{
  double kept = 1;
  for (unsigned int k = 0; k < n_corners(shape); ++k)
    if (is_at_side(node, k))
      kept *= shape == CellShape::square ? 0.5 : 0;
  return 1 - kept;
}

unsigned int Lattice::nearest_corner(const Node &node) const
{
  const Point at = place(node);
  if (shape == CellShape::square)
    return at.y < 0.5 ? (at.x < 0.5 ? 0 : 1) : (at.x < 0.5 ? 3 : 2);
  const Corners shares = lambda(at);
  return std::max_element(shares.begin(), shares.end()) - shares.begin();
}
} // namespace dwe
