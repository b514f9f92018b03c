#pragma once

#include <dwe/mesh/generator/layout.h>

namespace dwe
{
/// Fills a layout with triangles by Gmsh, and gives them their regions.
Mesh generate(const Layout &layout, const Origin &origin);
} // namespace dwe
