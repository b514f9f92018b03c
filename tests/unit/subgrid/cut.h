#pragma once

#include <dwe/subgrid/fine_terrain.h>
#include <dwe/subgrid/subgrid.h>

#include <mesh/cases.h>

namespace dwe::testing
{
inline double bumps(const Point &p)
{
  return 0.01 * p.x + std::sin(p.x / 2.3) * std::cos(p.y / 3.1);
}

/// Returns a square of 100 m whose cells are cut into the pools of a @p terrain.
inline Mesh sampled(const Function &terrain, Settings settings = lattice(4))
{
  settings.terrain.elevation = field(terrain);
  Mesh mesh = build(settings);
  add_subgrid(mesh, std::make_shared<FineTerrain>(settings, mesh,
                                                  friction_laws().create("Manning", {}), 0.5));
  return mesh;
}

inline Corners horizontal(const Mesh &mesh, unsigned int pool, double level)
{
  return shifted(scaled(mesh.cells[cell_of(mesh, pool)].bed, -1), level);
}
} // namespace dwe::testing
