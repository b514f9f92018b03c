#include <dwe/mesh/barriers.h>
#include <dwe/mesh/geometry/geos.h>
#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/roofs.h>

#include <algorithm>
#include <map>

namespace dwe
{
namespace
{
using Sides = std::vector<unsigned int>;

struct Roof
{
  Sides walls;
  double area;
};

bool is_open(const Settings &settings, const Mesh &mesh, unsigned int side)
{
  const int boundary = mesh.cells[side / 3].boundary[side % 3];
  return boundary != Mesh::no_boundary && settings.boundaries[boundary].type != "wall";
}

/// Finds the zones' holes that cut into the domain's outer boundaries, the @p boundaries.
std::vector<Roof> find_notches(const Settings &settings, const Mesh &mesh,
                               const std::vector<Sides> &outer_loops)
{
  std::vector<Polygon> holes;
  for (const Settings::Zone &zone : settings.zones)
    if (const std::vector<Polygon> &own = zone.location.geometry.polygons; zone.hole)
      holes.insert(holes.end(), own.begin(), own.end());
  if (holes.empty())
    return {};
  const std::vector<Polygon> frame =
      settings.mesh.outline.polygons.empty()
          ? std::vector{as_polygon(settings.mesh.rectangle.value_or(mesh.extent()))}
          : settings.mesh.outline.polygons;
  const PolygonIndex index(holes), in_frame(frame);

  // A wall has the hole just beyond it. On a given mesh the hole may start half a cell farther.
  std::map<unsigned int, Sides> walls;
  for (const Sides &domain_boundary : outer_loops)
    for (const unsigned int side : domain_boundary)
      for (const double step : {0.01, 0.5})
      {
        const Segment edge = segment(mesh, side);
        const Point along = edge.to - edge.from,
                    beyond = edge.at(0.5) + step * Point{along.y, -along.x};
        const std::vector<unsigned int> found = index.containing(beyond);
        if (found.empty() || in_frame.containing(beyond).empty() || is_open(settings, mesh, side))
          continue;
        walls[found[0]].push_back(side);
        break;
      }

  std::vector<Roof> roofs;
  std::vector<Polygon> touching;
  double sum = 0;
  for (const auto &[hole, sides] : walls)
  {
    touching.push_back(holes[hole]);
    sum += roofs.emplace_back(Roof{sides, shared_area({holes[hole]}, frame)}).area;
  }
  const double without_overlaps = sum > 0 ? shared_area(touching, frame) / sum : 0;
  for (Roof &roof : roofs)
    roof.area *= without_overlaps;
  return roofs;
}
} // namespace

std::vector<Share> roof_areas(const Settings &settings, const Mesh &mesh)
{
  std::vector<Roof> roofs;
  std::vector<Polygon> rings;
  std::vector<Sides> parts;
  for (const Sides &loop : outline_loops(mesh))
    if (const Line ring = ring_of(mesh, loop); signed_area(ring) > 0)
      parts.push_back(loop);
    else
    {
      roofs.push_back({loop, -signed_area(ring)});
      rings.push_back({ring, {}});
    }

  // A part of the mesh inside a hole is a courtyard of the smallest such hole.
  const PolygonIndex index(rings);
  std::vector<Sides> outer_loops;
  for (const Sides &part : parts)
  {
    const std::vector<unsigned int> around = index.containing(mesh.centre(part[0] / 3));
    const auto smallest = std::min_element(around.begin(), around.end(),
                                           [&](unsigned int a, unsigned int b)
                                           { return area(rings[a]) < area(rings[b]); });
    if (smallest == around.end())
    {
      outer_loops.push_back(part);
      continue;
    }
    Roof &roof = roofs[*smallest];
    roof.area -= signed_area(ring_of(mesh, part));
    roof.walls.insert(roof.walls.end(), part.begin(), part.end());
  }
  for (const Roof &notch : find_notches(settings, mesh, outer_loops))
    roofs.push_back(notch);

  std::vector<Share> shares;
  for (const auto &[walls, area] : roofs)
  {
    if (std::any_of(walls.begin(), walls.end(),
                    [&](unsigned int side) { return is_open(settings, mesh, side); }))
      continue;
    double length = 0;
    for (const unsigned int side : walls)
      length += segment(mesh, side).length();
    for (const unsigned int side : walls)
    {
      Corners &weights = shares.emplace_back(Share{side / 3, {}}).weights;
      weights[side % 3] = weights[next_side(side) % 3] =
          area * segment(mesh, side).length() / (2 * length);
    }
  }
  return shares;
}
} // namespace dwe
