#pragma once

#include <dwe/mesh/generator/generate.h>

namespace dwe
{
/// Meshes a layout like generate(), but reuses the mesh if this process has lately meshed the same
/// layout. Call it with the libraries locked.
Mesh generate_or_recall(const Layout &layout, const Origin &origin, Notes &notes);
} // namespace dwe
