#pragma once

#include <dwe/subgrid/clusters.h>
#include <dwe/subgrid/fine_cell.h>
#include <dwe/subgrid/fine_terrain.h>

#include <vector>

/// The ground over which water passes from pool to pool, or out of the domain.
namespace dwe
{
/// A face between two sites.
struct SillPoint
{
  Point point, normal;
  double length, level, conductivity;
  double bank = 0; ///< See SillSample::bank.

  void set_bank(double toe) { bank = level - toe >= least_relief ? level - toe : 0; }
};

/// Gathers points along a line into a few clusters. Their weights are their shares of a side.
std::vector<GroundPoint> cluster_along_sill(const std::vector<GroundPoint> &points);

/// Gathers faces into a few samples in the frame of a @p cell of this @p size. The faces form a
/// staircase, and the @p directions are the normals of the line for which that stands. Without
/// them the faces lie on one line.
std::vector<SillSample> gather_sill(const FineCell &cell, const std::vector<SillPoint> &points,
                                    const std::vector<Point> &directions, double size);

/// Where a pool of one cell meets a pool of the next along their side, or meets the outside.
struct Contact
{
  std::array<unsigned int, 2> pools; ///< The second is no_index at the boundary.
  std::vector<SillSample> samples;   ///< The samples, in the frame of the first cell.
  std::array<Spill, 2> spills;       ///< What each of the pools' sheets passes to the other.
};

/// Returns the contacts along a @p side of the @p first cell, whose ends follow that cell
/// counter-clockwise. The @p second is null at the boundary.
std::vector<Contact> find_contacts(const FineTerrain &terrain, const FineCell &first,
                                   const FineCell *second, const Segment &side);

/// Returns the contacts of a cell's side with its boundary. A side belongs to a boundary as a
/// whole, but a pool that lies beyond the end of the boundary's line, behind a divide, stays
/// closed.
std::vector<Contact> open_contacts(const Mesh &mesh, unsigned int cell, unsigned int side);

/// Returns the ground of a contact along its @p side.
Profile profile_of(const Contact &contact, const FineCell &cell, const Segment &side);
} // namespace dwe
