#pragma once

#include <dwe/base/notes.h>
#include <dwe/mesh/mesh.h>
#include <dwe/parameters/settings.h>

namespace dwe
{
/// Resolves `Terrain/Subgrid` for a mesh of planar cells: the spacing, or 0 for off. @p depth is
/// that of the case's deepest flow. Warns if it is off though the planes miss the terrain by much,
/// and throws InputError if a given spacing cannot be used. Collective.
double choose_subgrid(const Settings &settings, const Mesh &mesh, double depth, Notes &notes);
} // namespace dwe
