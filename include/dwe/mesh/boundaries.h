#pragma once

#include <dwe/base/notes.h>
#include <dwe/mesh/mesh.h>
#include <dwe/parameters/settings.h>

namespace dwe
{
/// How far from a boundary with edges of about @p edge_length a Boundary line may be drawn.
double snapping_distance(const Settings &settings, const Line &line, double edge_length);

/// Gives the sides of a refined mesh to the Boundary subsections that are lines or `all`; a mesh
/// file's names are in place already. Later subsections win. Throws InputError for a subsection
/// that is left without an edge.
void assign_boundaries(Mesh &mesh, const Settings &settings, Notes &notes);
} // namespace dwe
