#pragma once

#include <dwe/discretization/node_layout.h>
#include <dwe/mesh/geometry/cell_shape.h>
#include <dwe/mesh/mesh.h>

namespace dwe
{
template <int dim>
class Discretization;

/// A cell's faces, in the order of cell_side().
struct FacesOfCell
{
  const unsigned int *begin() const { return list.data(); }
  const unsigned int *end() const { return list.data() + count; }
  unsigned int operator[](unsigned int side) const { return list[side]; }

  unsigned int count = 3;
  std::array<unsigned int, most_sides> list{};
};

struct CellGeometry
{
  double area;
  std::array<Point, 3> gradients; ///< The gradients of the three shape functions.
  FacesOfCell faces;
};

struct FaceGeometry
{
  /// The first is that which comes first in the whole mesh. At the boundary the second is no_index.
  std::array<unsigned int, 2> cells;
  /// corners[side][end] is the BoundaryPoint of cells[side] at that end of the face. The ends
  /// follow the first cell counter-clockwise.
  std::array<std::array<BoundaryPoint, 2>, 2> corners;
  int boundary; ///< An index into Settings::boundaries, or Mesh::no_boundary.
  Point normal; ///< The normal points from the first cell to the second.
  double length;

  std::array<unsigned char, 2> sides{}; ///< The face's number among the sides of each cell.

  bool is_interior() const { return cells[1] != no_index; }
  unsigned int n_sides() const { return is_interior() ? 2 : 1; }
  unsigned int side_of(unsigned int cell) const { return cells[0] == cell ? 0 : 1; }
};

/// The geometry that the fast kernels read, by node. MeshWorker::mesh_loop fills it once for each
/// mesh, because one reinit() costs more than a whole kernel. Triangles are measured with
/// FEInterfaceValues, and squares by formula.
///
/// It covers the ghosts too, and all their faces: a Voronoi cell needs all that touch its vertex.
/// The outer faces of the ghost layer count as walls. So do all faces of a square that touch no
/// owned one.
template <int dim>
class OfflineData
{
public:
  explicit OfflineData(const Discretization<dim> &discretization);

  // These are the discretization's, for code that needs no more of deal.II.
  const Mesh &mesh;
  const NodeLayout &cell_layout;
  const NodeLayout &vertex_layout;
  const NodeLayout &pool_layout;

  std::vector<CellGeometry> cells;
  std::vector<FaceGeometry> faces;

  /// The nodes of vertex_layout at each owned cell's corners, counter-clockwise. A corner that
  /// hangs in the middle of a larger square's side has the far end of that side.
  std::vector<std::array<unsigned int, 4>> corner_vertices;

  /// For each owned square, which of its corners hang; see CornerFunctions::hanging().
  std::vector<unsigned char> hanging_kinds;

private:
  void measure_triangles(const Discretization<dim> &discretization);
  void measure_squares(const Discretization<dim> &discretization);
};

extern template class OfflineData<2>;
} // namespace dwe
