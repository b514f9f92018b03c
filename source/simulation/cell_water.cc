#include <dwe/cut_cell/moments.h>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/output/shore.h>
#include <dwe/simulation/cell_water.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
namespace
{
/// The wet share of a cell, and the mean level there.
std::pair<double, double> wet_part(const Flood &flood, unsigned int cell)
{
  const Corners &v = flood.surface(cell), &bed = flood.mesh->cells[cell].bed;
  Corners moments{};
  if (flood.mesh->subgrid)
    moments = flood.mesh->subgrid->cells[cell]->relief.wet_moments(v);
  else
    for (const SubTriangle &part : WetPart(v, CellShape::triangle))
      for (const Corners &lambda : part.corners)
        for (unsigned int i = 0; i < 3; ++i)
          moments[i] += part.fraction * lambda[i] / 3;
  const double share = total(moments);
  return {share, share > 0 ? (interpolate(v, moments) + interpolate(bed, moments)) / share : 0};
}
} // namespace

CellWater cell_water(const Flood &flood, const std::shared_ptr<const Mesh> &mesh)
{
  const std::size_t n = mesh->cells.size();
  CellWater water{mesh, std::vector<double>(n), std::vector<double>(n), std::vector<double>(n),
                  std::vector<Point>(n)};
  std::optional<Locator> locator;
  if (mesh != flood.mesh)
    locator.emplace(*mesh);

  std::vector<double> wet_areas(n);
  for (unsigned int cell = 0; cell < flood.v.size(); ++cell)
  {
    const Corners &v = flood.v[cell];
    const double area = flood.mesh->area(cell);
    const double volume =
        area * (flood.signed_depth ? output::mean(v) : mean_depth(v, CellShape::triangle));
    if (volume == 0)
      continue;
    const unsigned int c = locator ? locator->nearest(flood.mesh->centre(cell)).cell : cell;
    const auto [share, level] = wet_part(flood, cell);
    water.depth[c] += volume;
    water.velocity[c] =
        water.velocity[c] +
        volume * flood.velocity(cell, output::mean_wet_depth(v, CellShape::triangle));
    water.level[c] += area * share * level;
    wet_areas[c] += area * share;
  }
  for (unsigned int c = 0; c < n; ++c)
  {
    water.bed[c] = output::mean(mesh->cells[c].bed);
    water.level[c] = wet_areas[c] > 0 ? water.level[c] / wet_areas[c] : water.bed[c];
    water.velocity[c] = water.depth[c] > 0 ? (1 / water.depth[c]) * water.velocity[c] : Point{};
    water.depth[c] /= mesh->area(c);
  }
  return water;
}
} // namespace dwe
