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
  /// Without a subgrid. Where the squares' neighbours are missing, the boundary is MeshPart::torn
  /// if @p marks_tears.
  explicit SquareTriangles(const Mesh &squares, bool marks_tears = false);

  Mesh mesh;
  Indices first{0}; ///< For each square its first triangle, and then their number.
  Indices twins;    ///< As from find_twins().

  /// For each triangle, where its corners lie in its square: a RimPoint, or `centre`.
  static constexpr RimPoint centre = rim_points.size();
  std::vector<std::array<RimPoint, 3>> corners;

  Inlay inlay(unsigned int triangle) const;
};
} // namespace dwe
