#include <dwe/mesh/geometry/planar.h>
#include <dwe/mesh/mesh.h>

namespace dwe
{
Box Mesh::extent() const
{
  return bounds(vertices);
}
} // namespace dwe
