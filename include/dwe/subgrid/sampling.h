#pragma once

#include <dwe/subgrid/clusters.h>
#include <dwe/subgrid/fine_terrain.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
/// Samples the terrain in the mesh's cells, and gives them its best planes as their beds. Cells
/// that have an entry in @p known are not sampled again. On a mesh of squares it takes the owned
/// cells, and leaves the neighbours and the lost hollows until there are ghosts.
void add_subgrid(Mesh &mesh, const std::shared_ptr<const FineTerrain> &terrain,
                 std::vector<std::shared_ptr<const FineCell>> known = {});

/// Fills in the links and vertices of a subgrid that has its cells.
void sample_finite_volumes(const Mesh &mesh, Subgrid &subgrid);

/// The profile of points along a line, whose places run from 0 to 1 in x.
std::vector<GroundPoint> cluster_along_line(const std::vector<GroundPoint> &points);
} // namespace dwe
