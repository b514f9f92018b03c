#pragma once

#include <dwe/mesh/geometry/pixel_grid.h>
#include <dwe/schemes/flood.h>

/// A Flood on the fine terrain: how it is filled in, and read at points.
namespace dwe
{
/// A point at which results are read many times. It serves on planar beds too.
struct Probe
{
  /// The cell whose water lies here. Between a bank and the edges that stand for it, that is a cell
  /// next door.
  unsigned int cell;
  Corners lambda;
  double bed;
  double relief = 0;       ///< The bed less the cell's plane.
  double conductivity = 0; ///< K, on the fine terrain.
  double hollow = 0;       ///< The depth here of a small hollow when it is full.

  /// The height of the water over the ground, which is negative where that is dry. @p water is a
  /// Flood::Fine, or has the same members.
  template <typename Water>
  double height_of(const Water &water) const
  {
    const auto &[a, b, c] = water.surface;
    const double over = std::min<double>({interpolate({a, b, c}, lambda) - relief, water.deepest,
                                          std::max(0.0, water.highest - bed)});
    const double rain = std::max<double>(water.sheet, hollow - water.drawdown);
    return rain > 0 ? std::max(over, rain) : over;
  }

  double height(const Flood &flood) const
  {
    return flood.fine.empty() ? interpolate(flood.v[cell], lambda) : height_of(flood.fine[cell]);
  }

  Flood::Water read(const Flood &flood) const;
};

/// Makes the probe at a point of a cell. With @p on_pixel, the ground is that of the raster's pixel
/// at the point.
Probe make_probe(const Mesh &mesh, unsigned int cell, const Corners &lambda, bool on_pixel = false);

struct PixelProbe
{
  std::uint32_t pixel;
  Probe probe;
};

/// The pixels of the owned cells on which a cell's water lies. Each of those belongs to one cell,
/// which may be a ghost.
std::vector<PixelProbe> pixel_probes(const Mesh &mesh, unsigned int cell, const PixelGrid &grid);

/// Returns the greatest depth in one cell, on any bed. It is not positive where the cell is dry.
double greatest_depth(const Flood &flood, unsigned int cell);

/// The rain that a node holds besides its own water, in mean depths.
struct DetainedRain
{
  double sheet = 0, hollows = 0;
  double filled = 0; ///< The share of the hollows' room that is filled.

  DetainedRain() = default;
  DetainedRain(const Subgrid &subgrid, unsigned int node, double area, double sheet_volume,
               double hollows_volume);
};

/// Sets all of a cell's Flood::Fine but its drive.
void set_fine_water(unsigned int cell, const Corners &surface, const DetainedRain &rain,
                    Flood &flood);

/// The v with the volume of the water under the surface and of this mean depth of rain, and as
/// nearly as it can with their moments.
Corners spread_over_plane(const Mesh &mesh, unsigned int cell, const Corners &surface, double rain);

/// Sets a cell's Fine::drive, and the Flood::flow with which its v carries the same discharge.
void set_drive(unsigned int cell, const Point &drive, Flood &flood);

/// Returns a cell's bed for the files that show one linear depth a cell. On the fine terrain it is
/// moved so that bed + v is the true level.
Corners shown_bed(const Flood &flood, unsigned int cell);
} // namespace dwe
