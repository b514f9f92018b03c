#pragma once

#include <dwe/base/notes.h>
#include <dwe/mesh/ground.h>

namespace dwe
{
/// Flips and splits edges until the cotangents of the angles that face each edge sum to at least
/// -1e-10, or to zero within the rounding of the coordinates where that is coarser. Edges on the
/// boundary, between regions and on breaklines are split and never flipped. Throws InputError,
/// at @p origin, if that does not end.
void make_delaunay(Mesh &mesh, const Ground &ground, const Origin &origin, Notes &notes);
} // namespace dwe
