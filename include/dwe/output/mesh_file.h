#pragma once

#include <dwe/mesh/mesh.h>
#include <dwe/parameters/settings.h>

namespace dwe::output
{
/// Returns a whole @p mesh in Gmsh's format 2.2, such that the case runs on it as its Mesh/File.
/// Squares become triangles. The file has the named regions and curves that the case refers to.
std::string mesh_as_msh(const Mesh &mesh, const Settings &settings);
} // namespace dwe::output
