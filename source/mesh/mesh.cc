#include <dwe/mesh/mesh.h>
#include <dwe/mesh/planar.h>

namespace dwe
{
Box Mesh::extent() const
{
  return bounds(vertices);
}
} // namespace dwe
