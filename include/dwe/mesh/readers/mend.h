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
  std::vector<std::vector<unsigned int>> cells_of_element;
};

/// Merges repeated nodes and elements, and splits quadrilaterals and the cells beside hanging
/// nodes. Throws InputError, with the place, for cells that have no area, overlap or do not meet
/// edge to edge.
MendedMesh mend(const MeshFile &contents, const std::string &file, Notes &notes);

/// Where a node lies on a side of a larger cell, as in a quadtree, divides that cell at the node.
/// Returns the cell that each new one was cut from.
std::vector<unsigned int> split_at_hanging_nodes(Mesh &mesh);

/// How far from an edge a node may lie and still be on it, in lengths of that edge. Files round
/// their coordinates.
constexpr double touching_distance = 1e-4;
} // namespace dwe
