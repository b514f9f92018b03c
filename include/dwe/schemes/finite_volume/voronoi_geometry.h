#pragma once

#include <dwe/base/error.h>
#include <dwe/discretization/offline_data.h>

namespace dwe
{
/// The Voronoi cells of a Delaunay mesh.
struct VoronoiGeometry
{
  /// Throws InputError, naming the place, if an edge would get a negative weight. Collective.
  VoronoiGeometry(const OfflineData<2> &offline_data, const Origin &origin);

  /// For each cell, and the edge opposite each corner: the length of the Voronoi face within the
  /// cell, over the length of the edge.
  std::vector<Corners> weights;

  // For each vertex.
  std::vector<double> areas;
  std::vector<double> beds;    ///< The lowest that meets there. The unknown is the depth over it.
  Lists<unsigned int> corners; ///< As from corners_at_vertices().

private:
  void add_face(const OfflineData<2> &offline_data, const FaceGeometry &face, const Origin &origin);
};
} // namespace dwe
