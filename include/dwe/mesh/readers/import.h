#pragma once

#include <dwe/base/notes.h>
#include <dwe/mesh/mesh.h>
#include <dwe/parameters/settings.h>

namespace dwe
{
/// The checked triangles of the case's mesh file, with its z as their bed, and with the zones and
/// boundaries that are given by the file's names and ids.
Mesh import_mesh(const Settings &settings, Notes &notes);
} // namespace dwe
