#include <dwe/mesh/mesh.h>

#include <algorithm>

namespace dwe
{
Box Mesh::extent() const
{
  Box box{vertices.front(), vertices.front()};
  for (const Point &p : vertices)
  {
    box.lower = {std::min(box.lower.x, p.x), std::min(box.lower.y, p.y)};
    box.upper = {std::max(box.upper.x, p.x), std::max(box.upper.y, p.y)};
  }
  return box;
}
} // namespace dwe
