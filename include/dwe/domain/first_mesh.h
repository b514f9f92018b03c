#pragma once

#include <dwe/base/archive.h>
#include <dwe/base/notes.h>
#include <dwe/mesh/mesh.h>
#include <dwe/parameters/settings.h>

#include <string>

/// The steps toward a case's first mesh that both shapes take.
namespace dwe
{
/// Gives the @p settings the terrain and the mesh that the @p checkpoint was computed on.
void take_saved_terrain(const Archive &checkpoint, Settings &settings, Notes &notes);

/// Adds to a checkpoint what take_saved_terrain() reads. The @p size is Mesh::size.
void save_terrain(const Settings &settings, double spacing, double size, Archive &checkpoint);

/// Gives the account of a mesh's subgrid. Collective on squares.
void describe_subgrid(const Mesh &mesh, Notes &notes);

/// Returns the spacing of a subgrid as a case file gives it.
std::string show_spacing(double spacing);
} // namespace dwe
