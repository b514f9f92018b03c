#include <dwe/cut_cell/moments.h>
#include <dwe/output/maps/face_averages.h>
#include <dwe/output/sampler.h>
#include <dwe/output/shore.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe::output
{
namespace
{
/// A triangle in a cell, by the barycentric coordinates of its corners.
using Patch = std::array<Corners, 3>;

/// Adds all the water of a cell to a face.
void add_cell(const Flood &flood, unsigned int cell, const Point &velocity, FaceWater &face)
{
  const Mesh &mesh = *flood.mesh;
  const Corners &v = flood.v[cell];
  const double area = mesh.area(cell),
               volume = area * (flood.signed_depth ? mean(v) : mean_depth(v, CellShape::triangle));
  face.volume += volume;
  face.velocity_integral = face.velocity_integral + volume * velocity;
  // The shares are the integrals of the shape functions over some wet ground, per unit area.
  const auto add_level = [&](const Corners &shares, const Corners &surface, const Corners &bed)
  {
    face.wet_area += area * total(shares);
    face.level_integral += area * (interpolate(surface, shares) + interpolate(bed, shares));
  };
  if (mesh.subgrid)
    for (const unsigned int pool : pools_of(mesh, cell))
    {
      const auto &[relief, shape] = mesh.subgrid->pool(pool);
      const Corners &surface = flood.pools[pool].surface;
      if (flood.pools[pool].deepest > 0)
        add_level(scaled(relief.wet_moments(surface), shape.share), surface,
                  mesh.subgrid->cells[cell]->frame.bed);
    }
  else
    for (const SubTriangle &part : WetPart(v, CellShape::triangle))
      for (const Corners &lambda : part.corners)
        add_level(scaled(lambda, part.fraction / 3), v, mesh.cells[cell].bed);
}

/// Hands the water of one cell to the faces under it.
struct Deposit
{
  const Flood &flood;
  unsigned int cell;
  Point velocity;
  const Mesh &faces;
  const Locator &locator;
  std::vector<FaceWater> &water;

  bool inside(const Patch &patch, unsigned int face) const
  {
    for (const Corners &lambda : patch)
      for (unsigned int i = 0; i < 3; ++i)
      {
        const Point &from = faces.corner(face, i);
        const Point side = faces.corner(face, (i + 1) % 3) - from;
        if (cross(side, flood.mesh->point(cell, lambda) - from) < -1e-6 * faces.area(face))
          return false;
      }
    return true;
  }

  /// A patch that straddles faces is quartered until it is small beside them.
  void add(const Patch &patch, double area) const
  {
    const Corners centre = blend(blend(patch[0], patch[1], 0.5), patch[2], 1. / 3);
    const std::optional<Locator::Hit> hit = locator.find(flood.mesh->point(cell, centre));
    if (!hit)
      return;
    if (area > faces.area(hit->cell) / 1000 && !inside(patch, hit->cell))
    {
      const Patch middle{blend(patch[0], patch[1], 0.5), blend(patch[1], patch[2], 0.5),
                         blend(patch[2], patch[0], 0.5)};
      add(middle, area / 4);
      for (unsigned int i = 0; i < 3; ++i)
        add({patch[i], middle[i], middle[(i + 2) % 3]}, area / 4);
      return;
    }
    const double depth = std::max(0.0, interpolate(flood.v[cell], centre));
    FaceWater &face = water[hit->cell];
    face.wet_area += area;
    face.volume += area * depth;
    face.level_integral += area * (interpolate(flood.mesh->cells[cell].bed, centre) +
                                   interpolate(flood.surface(cell), centre));
    face.velocity_integral = face.velocity_integral + area * depth * velocity;
  }
};
} // namespace

std::vector<FaceWater> gather(const Flood &flood, const Mesh &faces, const Locator *locator)
{
  std::vector<FaceWater> water(faces.cells.size());
  for (unsigned int cell = 0; cell < flood.v.size(); ++cell)
  {
    if (highest(flood.v[cell]) <= 0 && !flood.signed_depth)
      continue;
    const Point velocity = flood.velocity(cell, mean_wet_depth(flood.v[cell], CellShape::triangle));
    if (locator == nullptr)
    {
      add_cell(flood, cell, velocity, water[cell]);
      continue;
    }
    const Deposit deposit{flood, cell, velocity, faces, *locator, water};
    if (const unsigned int face = locator->nearest(flood.mesh->centre(cell)).cell;
        deposit.inside(piece_of(CellShape::triangle, 0), face))
    {
      add_cell(flood, cell, velocity, water[face]);
      continue;
    }
    const ShoreCut cut(flood.v[cell]);
    for (const auto &[nodes, wet, share] : cut)
      if (wet)
        deposit.add(
            {cut.nodes[nodes[0]].lambda, cut.nodes[nodes[1]].lambda, cut.nodes[nodes[2]].lambda},
            share * flood.mesh->area(cell));
  }
  return water;
}
} // namespace dwe::output
