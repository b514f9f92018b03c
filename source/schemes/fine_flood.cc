#include <dwe/cut_cell/level_rule.h>
#include <dwe/cut_cell/moments.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/part.h>
#include <dwe/schemes/fine_flood.h>
#include <dwe/subgrid/fine_terrain.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
namespace
{
/// A cell with its neighbours, and those of theirs that touch it. A rank has all of these for its
/// own cells.
Indices cells_around(const Mesh &mesh, unsigned int cell)
{
  const Subgrid &subgrid = *mesh.subgrid;
  const Box box = cell_bounds(mesh, cell);
  Indices cells{cell};
  for (int ring = 0; ring < 2; ++ring)
    for (const unsigned int inner : Indices(cells))
      for (unsigned int k = 0; k < n_sides(mesh, inner); ++k)
      {
        const unsigned int other = subgrid.neighbour(inner, k);
        if (other == no_index || std::count(cells.begin(), cells.end(), other) > 0)
          continue;
        if (const Box its = cell_bounds(mesh, other);
            its.lower.x <= box.upper.x && its.upper.x >= box.lower.x &&
            its.lower.y <= box.upper.y && its.upper.y >= box.lower.y)
          cells.push_back(other);
      }
  return cells;
}

/// A bank's edges are chords of its true line, which therefore cuts strips off the cells beside it.
/// Such a strip belongs to the nearest cell on its own side.
unsigned int owner_of(const Point &point, const Mesh &mesh, unsigned int cell,
                      const CellGround &ground)
{
  if (!ground.is_beyond_bank(point))
    return cell;

  // The cell carries the channel of its gap on both sides of the bank.
  if (const double gap = ground.gap().level;
      gap < HUGE_VAL && ground.terrain.level(ground.region, point) < gap + least_relief)
    return cell;
  unsigned int nearest = cell;
  double least = HUGE_VAL;
  for (const unsigned int other : cells_around(mesh, cell))
    if (const double distance = norm(point - mesh.centre(other));
        distance < least &&
        !ground.terrain.bank_lines.separate(ground.terrain.anchor_at(mesh.centre(other)), point))
    {
      nearest = other;
      least = distance;
    }
  return nearest;
}

Probe probe_at(const Mesh &mesh, unsigned int owner, unsigned int region, const Point &point,
               double bed)
{
  // Beyond its cell a surface is not continued, but has the level at the cell's boundary.
  const Corners lambda = tiling(mesh).clamped(barycentric(mesh, owner, point));
  const FineTerrain &terrain = *mesh.subgrid->terrain;
  const double hollow = terrain.settings.rain ? terrain.drainage_at(point).spill - bed : 0;
  return {owner,
          lambda,
          bed,
          bed - interpolate(mesh.cells[owner].bed, lambda),
          terrain.conductivity(region, point),
          std::clamp(hollow, 0.0, mesh.subgrid->cells[owner]->detention.depth)};
}
} // namespace

Flood::Water Probe::read(const Flood &flood) const
{
  const double depth = std::max(0.0, height(flood));
  if (flood.fine.empty() || depth == 0)
    return {bed, depth, flood.velocity(cell, depth)};
  return {bed, depth,
          conductivity * Friction(*flood.law).plain_conveyance(depth) / depth *
              flood.fine[cell].drive};
}

Flood::Water Flood::at(unsigned int cell, const Corners &lambda) const
{
  return make_probe(*mesh, cell, lambda).read(*this);
}

Probe make_probe(const Mesh &mesh, unsigned int cell, const Corners &lambda, bool on_pixel)
{
  if (!mesh.subgrid)
    return {cell, lambda, interpolate(mesh.cells[cell].bed, lambda)};
  const FineTerrain &terrain = *mesh.subgrid->terrain;
  const unsigned int region = mesh.cells[cell].region;
  const Point point = mesh.point(cell, lambda);
  return probe_at(mesh, owner_of(point, mesh, cell, {terrain, mesh, cell}), region, point,
                  on_pixel ? terrain.level_of_pixel(region, point) : terrain.level(region, point));
}

std::vector<PixelProbe> pixel_probes(const Mesh &mesh, unsigned int cell, const PixelGrid &grid)
{
  const FineTerrain &terrain = *mesh.subgrid->terrain;
  std::vector<PixelProbe> probes;
  std::vector<PixelGrid::Sample> samples;
  for (const unsigned int holder : terrain.banks.empty() ? Indices{cell} : cells_around(mesh, cell))
  {
    const CellGround ground(terrain, mesh, holder);
    if (holder >= n_owned_cells(mesh) || (holder != cell && !ground.is_near_bank()))
      continue;
    samples.clear();
    grid.cover(mesh, holder, samples);
    const unsigned int region = mesh.cells[holder].region;
    for (const PixelGrid::Sample &sample : samples)
      if (const Point point = grid.centre(sample.pixel);
          owner_of(point, mesh, holder, ground) == cell)
        probes.push_back(
            {sample.pixel, probe_at(mesh, cell, region, point, terrain.level(region, point))});
  }
  return probes;
}

double greatest_depth(const Flood &flood, unsigned int cell)
{
  if (flood.fine.empty())
    return highest(flood.v[cell], cell_shape(*flood.mesh));
  const FineCell &ground = *flood.mesh->subgrid->cells[cell];
  const Flood::Fine &water = flood.fine[cell];
  return std::max({ground.relief.depth_range(water.surface).deepest, water.sheet,
                   ground.detention.depth - water.drawdown});
}

DetainedRain::DetainedRain(const Subgrid &subgrid, unsigned int node, double area,
                           double sheet_volume, double hollows_volume)
    : sheet(std::max(0.0, sheet_volume) / area), hollows(std::max(0.0, hollows_volume) / area),
      filled(hollows > 0 ? hollows / std::max(hollows, subgrid.lost_hollows[node]) : 0)
{
}

void set_fine_water(unsigned int cell, const Corners &surface, const DetainedRain &rain,
                    Flood &flood)
{
  // A sheet whose ground has just been flooded is about to join that water, and is not piled up.
  constexpr double least_dry_share = 0.25;
  const Subgrid &subgrid = *flood.mesh->subgrid;
  const ValueAndSlope water = subgrid.cells[cell]->relief.water(surface);
  flood.fine[cell].surface = surface;
  flood.fine[cell].sheet = rain.sheet / std::max(least_dry_share, 1 - water.slope);

  // A dry cell's surface touches its lowest sample, and may pass over a pixel that is lower still.
  // A mean depth below this, in m, is the rounding of that touch.
  constexpr double rounding = 1e-12;
  constexpr double fewest_points = 28; // The coarsest lattice of a cell has this many points.
  const double spacing = subgrid.terrain->spacing;
  flood.fine[cell].deepest =
      water.value > rounding
          ? water.value * std::max(fewest_points, flood.mesh->area(cell) / (spacing * spacing))
          : 0;

  // The plane of a little water at the foot of a bank may be so steep that it passes over a corner
  // on the crest. Wet ground reaches beyond its highest sample by at most this share of the cell.
  constexpr double reach = 0.25;
  const Corners &bed = flood.mesh->cells[cell].bed;
  flood.fine[cell].highest =
      subgrid.cells[cell]->relief.highest_level(surface, bed, 0) +
      reach * range({bed[0] + surface[0], bed[1] + surface[1], bed[2] + surface[2]});

  // In a bowl the volume goes with the square of the depth.
  flood.fine[cell].drawdown = (1 - std::sqrt(rain.filled)) * subgrid.cells[cell]->detention.depth;
}

Corners spread_over_plane(const Mesh &mesh, unsigned int cell, const Corners &surface, double rain)
{
  const Relief &relief = mesh.subgrid->cells[cell]->relief;
  if (relief.depth_range(surface).shallowest >= 0)
    return with_mean_depth(surface, relief.mean_depth(surface) + rain, cell_shape(mesh));
  Block<3> derivative;
  const Corners moments = shifted(relief.moments(surface, 0, derivative), rain / 3);
  return total(moments) > 0
             ? with_mean_depth(linear_inverse(moments), total(moments), cell_shape(mesh))
             : Corners{};
}

void set_drive(unsigned int cell, const Point &drive, Flood &flood)
{
  const Friction friction(*flood.law);
  const double on_terrain =
      flood.mesh->subgrid->cells[cell]->relief.conveyance(flood.surface(cell), friction).value;
  const double on_plane =
      mean_above(flood.v[cell], cell_shape(*flood.mesh), 0,
                 [&](double depth) { return friction.plain_conveyance(depth); });
  flood.fine[cell].drive = drive;
  flood.flow[cell] = on_plane > 0 ? on_terrain / on_plane * drive : Point{};
}

Corners shown_bed(const Flood &flood, unsigned int c)
{
  const Mesh &mesh = *flood.mesh;
  Corners bed = mesh.cells[c].bed;
  if (!flood.fine.empty() && highest(flood.v[c], cell_shape(mesh)) > 0 &&
      storage_of(mesh, c).mean_depth(flood.surface(c)) > flood.fine[c].sheet)
    for (unsigned int i = 0; i < 3; ++i)
      bed[i] += flood.surface(c)[i] - flood.v[c][i];
  return bed;
}
} // namespace dwe
