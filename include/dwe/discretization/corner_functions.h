#pragma once

#include <dwe/mesh/geometry/cell_shape.h>

namespace dwe
{
/// The continuous functions on a square, which has four corners but three unknowns. Function k is
/// one at the vertex OfflineData::corner_vertices[k], and zero at the other three.
///
/// The value at a hanging corner is the mean of those at the ends of the larger square's side, as
/// under deal.II's hanging node constraints. The near end is the corner that the square shares with
/// its parent.
struct CornerFunctions
{
  /// Returns the kind of a square that shares the corner @p shared with its parent. The corners
  /// after and before that one may hang.
  static constexpr unsigned char hanging(unsigned int shared, bool after, bool before)
  {
    return 4 * shared + (after ? 1 : 0) + (before ? 2 : 0);
  }

  static const CornerFunctions &of_kind(unsigned char kind);

  std::array<Corners, 4> unknowns; ///< The unknowns of each function's projection.
  /// The projection loses this multiple of the twist, whose corner values are 1, -1, 1, -1 over 4.
  std::array<double, 4> twists;
};
} // namespace dwe
