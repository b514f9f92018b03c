#pragma once

#include <dwe/base/notes.h>
#include <dwe/mesh/mesh.h>
#include <dwe/mesh/readers/mesh_file.h>

namespace dwe
{
/// A mesh file as a conforming mesh of counter-clockwise triangles, with z as the bed.
struct MendedMesh
{
  Mesh mesh;
  std::vector<unsigned int> vertex_of_node;
  /// A triangle's cell twice, or a quadrilateral's two.
  std::vector<std::array<unsigned int, 2>> cells_of_element;
};

/// Merges repeated nodes and elements, and splits quadrilaterals. Throws InputError, with the
/// place, for cells that have no area, overlap or do not meet edge to edge.
MendedMesh mend(const MeshFile &contents, const std::string &file, Notes &notes);
} // namespace dwe
