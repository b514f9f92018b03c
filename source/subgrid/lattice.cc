#include <dwe/subgrid/lattice.h>

#include <algorithm>

namespace dwe
{
struct Lattice::Pattern
{
  double offset;

  /// The sides' own samples stand for this share of the weight of the nodes nearest to them.
  double side_share;

  unsigned int (*row_length)(unsigned int n, unsigned int j);
  Corners (*lambda)(const Point &place);
  unsigned int (*nearest_corner)(const Point &place);

  /// Returns n² times the weight of a node that is among the nearest to so many sides.
  double (*weight)(unsigned int sides);
};

namespace
{
/// A triangle's nodes lie on its sides too, and have the weights of the trapezoidal rule.
constexpr Lattice::Pattern triangle_pattern{
    0,
    1,
    [](unsigned int n, unsigned int j) { return n + 1 - j; },
    [](const Point &at) {
      return Corners{1 - at.x - at.y, at.x, at.y};
    },
    [](const Point &at) -> unsigned int {
      return 1 - at.x - at.y >= std::max(at.x, at.y) ? 0 : at.x >= at.y ? 1 : 2;
    },
    [](unsigned int sides) {
      return std::array{2., 1., 1. / 3}[sides];
    }};

/// A square's nodes have the weights of the midpoint rule. Its sides get half of the outermost
/// ones', which is as much as the trapezoidal rule gives them.
constexpr Lattice::Pattern square_pattern{
    0.5,
    0.5,
    [](unsigned int n, unsigned int j) { return j < n ? n : 0; },
    [](const Point &at) { return frame::lambda_at(2 * at.x - 1, 2 * at.y - 1); },
    [](const Point &at) -> unsigned int
    { return at.y < 0.5 ? (at.x < 0.5 ? 0 : 1) : (at.x < 0.5 ? 3 : 2); },
    [](unsigned int) { return 1.; }};

unsigned int sides_at(const Lattice &lattice, const Lattice::Node &node)
{
  unsigned int count = 0;
  for (unsigned int k = 0; k < lattice.n_corners; ++k)
    count += lattice.is_at_side(node, k) ? 1 : 0;
  return count;
}
} // namespace

Lattice::Lattice(const FineTerrain &terrain, const Mesh &mesh, unsigned int cell)
    : pattern(*std::array{&triangle_pattern,
                          &square_pattern}[static_cast<unsigned int>(cell_shape(mesh))]),
      n_corners(reference_cell(mesh).n_corners), offset(pattern.offset),
      origin(corner_position(mesh, cell, 0))
{
  const Point a = corner_position(mesh, cell, 1) - origin,
              b = corner_position(mesh, cell, n_corners - 1) - origin;
  n = terrain.parts_of(
      std::max({norm(a), norm(b), norm(corner_position(mesh, cell, 2) - origin - a)}));
  along_i = 1.0 / n * a;
  along_j = 1.0 / n * b;

  const CellGround ground(terrain, mesh, cell);
  const Point centre = mesh.centre(cell);
  for (unsigned int j = 0; j <= n; ++j)
    for (unsigned int i = 0, end = pattern.row_length(n, j); i < end; ++i)
    {
      Node &node = nodes.emplace_back(Node{i, j, 0, 0});
      const Point where = boundary_share(node) < 1
                              ? point(node)
                              : point(node) + FineTerrain::inset * (centre - point(node));
      node.level = ground.level(where);
      node.conductivity = ground.conductivity(where);
    }
}

double Lattice::weight(const Node &node) const
{
  return pattern.weight(sides_at(*this, node)) / (n * n);
}

Corners Lattice::lambda(const Point &place) const
{
  return pattern.lambda(place);
}

/// The first side runs along the first row, the second along the rows' ends, and the last along
/// their beginnings. A third of four runs along the last row.
bool Lattice::is_at_side(const Node &node, unsigned int k) const
{
  return k + 1 == n_corners ? node.i == 0
         : k == 0           ? node.j == 0
         : k == 1           ? node.i + 1 == pattern.row_length(n, node.j)
                            : node.j + 1 == n;
}

double Lattice::boundary_share(const Node &node) const
{
  double kept = 1;
  for (unsigned int sides = sides_at(*this, node); sides > 0; --sides)
    kept *= 1 - pattern.side_share;
  return 1 - kept;
}

unsigned int Lattice::nearest_corner(const Node &node) const
{
  return pattern.nearest_corner(place(node));
}
} // namespace dwe
