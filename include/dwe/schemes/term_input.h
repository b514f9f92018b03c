#pragma once

#include <dwe/schemes/scheme.h>
#include <dwe/schemes/term.h>

namespace dwe
{
/// Returns the face between two of a scheme's @p nodes as a Term sees it, with its sides and its
/// size. The caller adds the normal, the length and the quadrature points.
WetFace face_between(const Scheme &scheme, const std::array<unsigned int, 2> &nodes);
} // namespace dwe
