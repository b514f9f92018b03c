#pragma once

#include <dwe/base/error.h>
#include <dwe/discretization/tables.h>

namespace dwe
{
/// The Voronoi cells of a Delaunay mesh.
struct VoronoiGeometry
{
  /// Throws InputError, naming the place, if an edge would get a negative weight.
  VoronoiGeometry(const Patch &patch, const Tables &tables, const Origin &origin);

  /// For each cell, and the edge opposite each corner: the length of the Voronoi face within the
  /// cell, over the length of the edge.
  std::vector<Corners> weights;

  std::vector<double> areas; ///< For each vertex.
};
} // namespace dwe
