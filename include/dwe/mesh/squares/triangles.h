#pragma once

#include <dwe/base/indices.h>
#include <dwe/mesh/squares/squares.h>

namespace dwe
{
/// A mesh of squares as a conforming mesh of triangles, for all that was written for those:
/// observers, indicators, and the set-up of boundaries and structures. A square is two triangles,
/// or a fan round its centre if it has smaller neighbours.
struct SquareTriangles
{
  /// Makes the triangles, without a subgrid. Where the squares' neighbours are missing, the
  /// boundary is MeshPart::torn if @p marks_tears.
  explicit SquareTriangles(const Mesh &squares, bool marks_tears = false);

  Mesh mesh;
  Indices first{0}; ///< The first triangle of each square, and then the number of triangles.
  Indices twins;    ///< The twin of each side, or no_twin; see find_twins().

  /// `corners` tells where each triangle's corners lie in its square: at a BoundaryPoint, or at
  /// `centre`.
  static constexpr BoundaryPoint centre = boundary_points.size();
  std::vector<std::array<BoundaryPoint, 3>> corners;

  Inlay inlay(unsigned int triangle) const;
};
} // namespace dwe
