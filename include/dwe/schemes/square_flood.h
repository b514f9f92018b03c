#pragma once

#include <dwe/mesh/squares/triangles.h>
#include <dwe/schemes/flood.h>

namespace dwe
{
/// A flood on squares as one on triangles, for plug-ins and observers. The water is the same, to
/// rounding.
class FloodOnTriangles
{
public:
  explicit FloodOnTriangles(const Mesh &squares);

  /// Updates the triangles of the changed squares; all, if @p on_triangles has been on another
  /// mesh.
  void show(const Flood &on_squares, Flood &on_triangles) const;

  const std::shared_ptr<const SquareTriangles> triangles;
};
} // namespace dwe
