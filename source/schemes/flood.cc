#include <dwe/schemes/flood.h>

namespace dwe
{
Point Flood::velocity(unsigned int cell, double depth) const
{
  if (!flow.empty())
    return depth > 0 ? law->conveyance(depth).value / depth * flow[cell] : Point{};
  const Mesh::Cell &ground = mesh->cells[cell];
  Corners level;
  double conductivity = 0;
  for (unsigned int i = 0; i < 3; ++i)
  {
    level[i] = (ground.bed[i] - ground.bed[0]) + v[cell][i];
    conductivity += law->conductivity(ground.friction[i]) / 3;
  }
  const Point gradient = mesh->gradient(cell, level);
  const double slope = norm(gradient);
  if (depth <= 0 || slope == 0)
    return {};
  return -conductivity * law->conveyance(depth).value / depth * std::pow(slope, law->gamma() - 1) *
         gradient;
}
} // namespace dwe
