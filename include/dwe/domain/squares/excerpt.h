#pragma once

#include <dwe/mesh/squares/layout.h>
#include <dwe/physics/problem.h>

namespace dwe
{
/// Returns on the first rank those squares of all ranks' @p own that the set-up of a case looks at,
/// as triangles: an even sample, the extremes of each region, the boundary, and the surroundings of
/// open boundaries, structures, breaklines, gauges and sections. Their number grows with the length
/// of those lines, and not with the area. Collective.
Mesh make_excerpt(const Problem &problem, const Mesh &own);

/// Gives the boundary of an @p excerpt to the case's boundaries and roofs, and checks its lines
/// against it.
std::vector<SquareLayout::BoundaryEdge> survey_boundary(const Settings &settings, Mesh &excerpt,
                                                        Notes &notes);
} // namespace dwe
