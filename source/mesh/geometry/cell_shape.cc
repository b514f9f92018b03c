#include <dwe/mesh/geometry/cell_shape.h>
#include <dwe/mesh/squares/squares.h>

#include <algorithm>

namespace dwe
{
Corners clamped_into(CellShape shape, Corners lambda)
{
  if (shape == CellShape::square)
  {
    const Point place = frame::place_of(lambda);
    return frame::lambda_at(std::clamp(place.x, -1.0, 1.0), std::clamp(place.y, -1.0, 1.0));
  }
  double sum = 0;
  for (double &value : lambda)
    sum += value = std::max(value, 0.0);
  for (double &value : lambda)
    value /= sum;
  return lambda;
}

unsigned int n_sides(const Mesh &mesh, unsigned int cell)
{
  return mesh.squares ? mesh.squares->cells[cell].n_sides : 3;
}

CellSide cell_side(const Mesh &mesh, unsigned int cell, unsigned int k)
{
  const std::array<RimPoint, 2> ends = mesh.squares
                                           ? mesh.squares->cells[cell].sides[k].ends
                                           : std::array{RimPoint(k), RimPoint((k + 1) % 3)};
  return {ends,
          {rim_position(mesh, cell, ends[0]), rim_position(mesh, cell, ends[1])},
          mesh.squares ? mesh.squares->cells[cell].sides[k].boundary
                       : mesh.cells[cell].boundary[k]};
}

Point rim_position(const Mesh &mesh, unsigned int cell, RimPoint k)
{
  return mesh.squares ? mesh.squares->grid.point(mesh.squares->cells[cell].id,
                                                 square_rim[k - first_of_square])
                      : mesh.corner(cell, k);
}

Box cell_bounds(const Mesh &mesh, unsigned int cell)
{
  if (mesh.squares)
    return mesh.squares->grid.box(mesh.squares->cells[cell].id);
  const Point &a = mesh.corner(cell, 0), &b = mesh.corner(cell, 1), &c = mesh.corner(cell, 2);
  return {{std::min({a.x, b.x, c.x}), std::min({a.y, b.y, c.y})},
          {std::max({a.x, b.x, c.x}), std::max({a.y, b.y, c.y})}};
}
} // namespace dwe
