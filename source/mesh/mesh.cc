#include <dwe/mesh/geometry/planar.h>
#include <dwe/mesh/mesh.h>
#include <dwe/mesh/part.h>
#include <dwe/mesh/squares/squares.h>

namespace dwe
{
Box Mesh::extent() const
{
  return part ? part->extent : bounds(vertices);
}

double Mesh::square_area(unsigned int cell) const
{
  return squares->grid.area(squares->cells[cell].id.level);
}
} // namespace dwe
