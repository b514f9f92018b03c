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

  /// For each cell, the edge opposite each corner, and each end of that: if the edge leads up onto
  /// a crest at that end, the length of crest that its part in the cell feeds; else -1. Empty if
  /// there are no @p crests, which has a flag for each face. Collective.
  std::vector<std::array<std::array<double, 2>, 3>>
  crest_widths(const OfflineData<2> &offline_data, const std::vector<bool> &crests) const;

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
