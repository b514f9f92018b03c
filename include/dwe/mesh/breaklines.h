#pragma once

#include <dwe/base/notes.h>
#include <dwe/data/field.h>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/mesh/geometry/planar.h>

#include <optional>

namespace dwe
{
/// The edges nearest to one line's @p pieces, in its direction.
std::vector<Segment> chain_of(const std::vector<Locator::Piece> &pieces, const Mesh &mesh);

/// The unbroken chains of edges nearest to the lines, whether or not the mesh was made to fit them.
std::vector<Segment> edges_along(const Geometry &breaklines, const Mesh &mesh, Notes &notes);

/// The top of the ridge that @p breakline marks beside @p point, or none where the line marks a
/// channel or lies on a slope. @p mesh_size sets how far a formula is searched.
std::optional<double> crest(const Field &terrain, const Segment &breakline, const Point &point,
                            double mesh_size);
} // namespace dwe
