#include <dwe/subgrid/lattice.h>

#include <algorithm>

namespace dwe
{
Lattice::Lattice(const FineTerrain &terrain, const Mesh &mesh, unsigned int cell)
    : origin(mesh.corner(cell, 0))
{
  const Point a = mesh.corner(cell, 1) - mesh.corner(cell, 0);
  const Point b = mesh.corner(cell, 2) - mesh.corner(cell, 0);
  n = terrain.parts_of(std::max({norm(a), norm(b), norm(b - a)}));
  along_i = 1.0 / n * a;
  along_j = 1.0 / n * b;

  const CellGround ground(terrain, mesh, cell);
  const Point centre = mesh.centre(cell);
  nodes.reserve((n + 1) * (n + 2) / 2);
  for (unsigned int j = 0; j <= n; ++j)
    for (unsigned int i = 0; i + j <= n; ++i)
    {
      Node &node = nodes.emplace_back(Node{i, j, 0, 0});
      const Point where =
          is_inner(node) ? point(node) : point(node) + FineTerrain::inset * (centre - point(node));
      node.level = ground.level(where);
      node.conductivity = ground.conductivity(where);
    }
}

double Lattice::weight(const Node &node) const
{
  const int on_sides = int(node.i == 0) + int(node.j == 0) + int(node.i + node.j == n);
  return (on_sides == 0 ? 2 : on_sides == 1 ? 1 : 1. / 3) / (n * n);
}
} // namespace dwe
