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

  /// Returns a width for each cell, the edge opposite each corner, and each end of that edge. If
  /// the edge leads up onto a crest at that end, this is the length of crest that its part in the
  /// cell feeds; else it is -1. The result is empty if there are no @p crests, which has a flag for
  /// each face. Collective.
  std::vector<std::array<std::array<double, 2>, 3>>
  crest_widths(const OfflineData<2> &offline_data, const std::vector<bool> &crests) const;

  /// The weight of the edge opposite each corner of each cell: the length of the Voronoi face
  /// within the cell, over the length of the edge.
  std::vector<Corners> weights;

  // The next three members have an entry for each vertex.
  std::vector<double> areas;
  /// The lowest bed that meets at the vertex. The unknown is the depth over it.
  std::vector<double> beds;
  Lists<unsigned int> corners; ///< The cells' corners at the vertex, each as 3 cell + corner.

private:
  void add_face(const OfflineData<2> &offline_data, const FaceGeometry &face, const Origin &origin);
};
} // namespace dwe
