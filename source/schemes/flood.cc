#include <dwe/physics/friction.h>
#include <dwe/schemes/flood.h>

namespace dwe
{
Point Flood::velocity(unsigned int cell, double depth) const
{
  if (!(depth > 0))
    return {};
  const Friction friction(*law);
  if (!flow.empty())
    return friction.plain_conveyance(depth) / depth * flow[cell];

  const Mesh::Cell &ground = mesh->cells[cell];
  Corners level;
  for (unsigned int i = 0; i < 3; ++i)
    level[i] = (ground.bed[i] - ground.bed[0]) + v[cell][i];
  const Point gradient = mesh->gradient(cell, level);
  const double slope = norm(gradient);
  const double discharge =
      friction.uniform_flow(friction.mean_conductivity(ground.friction), depth, slope).value;
  return discharge > 0 ? -discharge / (depth * slope) * gradient : Point{};
}
} // namespace dwe
