#pragma once

#include <dwe/base/indices.h>
#include <dwe/base/packer.h>
#include <dwe/mesh/geometry/cell_shape.h>
#include <dwe/subgrid/relief.h>

namespace dwe
{
class FineTerrain;

/// What holds rain back on a node's ground, besides the node's own water. All is per unit area.
struct Detention
{
  /// Under the steady rain r, the sheet on its way has the mean depth `sheet` x r^(1 / alpha).
  double sheet = 0;

  // The remaining members describe the terrain's small hollows when they are full.
  double volume = 0;
  double area = 0;
  double catchment = 0; ///< The node's share of the area that drains into them.
  double depth = 0;     ///< The greatest depth of the hollows, in m.
};

/// The terrain in one cell and along its sides.
struct FineCell
{
  Corners bed; ///< The plane that fits the terrain best.
  Relief relief;
  Detention detention; ///< What holds rain back here, only in a case with rain.

  /// The profile of each side, in the order of cell_side(). The cell across a side has the same
  /// samples in the same order, over its own bed. They lie on the higher of the two grounds, or on
  /// a bank's crest.
  std::vector<Profile> sides;
  std::array<bool, most_sides> is_bank{};
  std::array<CrestMarks, most_sides> crests{};

  /// The level of the lowest ground that is nearest to each corner.
  std::array<double, 4> lows;
};

/// A triangle's part in finite volumes on the fine terrain.
struct FineLinks
{
  /// Link k joins corners k + 1 and k + 2, over the ground between their finite volumes. A weight
  /// is a length there over that of the link, and a foot counts from the bed at corner 0.
  std::array<Profile, 3> profiles;
  std::array<CrestMarks, 3> crests{};

  /// The corner whose vertex gets the ground at each corner. That is another corner where the
  /// vertex stands on a bank, and belongs to its other side.
  std::array<unsigned char, 3> owners{0, 1, 2};
};

/// A finite volume on the fine terrain.
struct FineVertex
{
  double bed = 0; ///< The level of its lowest ground, from which its relief counts.
  double area = 0;
  Relief relief;
  Detention detention; ///< What holds rain back here, only in a case with rain.
};

/// The terrain inside the cells of one mesh.
struct Subgrid
{
  /// The terrain in each cell. An adapted mesh shares most of these with the mesh before it.
  std::vector<std::shared_ptr<const FineCell>> cells;

  // The links and the vertices are filled in only for finite volumes.
  std::vector<FineLinks> links;
  std::vector<FineVertex> vertices;

  /// The mean depth that each node's hollows hold beyond what the node can, in a case with rain. A
  /// node has one surface, so it drains through its lowest way out, whatever lies in between.
  std::vector<double> lost_hollows;

  // The next three members are not sent to other ranks.
  std::shared_ptr<const FineTerrain> terrain; ///< What the cells were sampled from.
  Indices twins; ///< The twin of each side, on a mesh of triangles; see find_twins().
  /// The neighbours of each cell, on a mesh of squares; see find_neighbours().
  Lists<unsigned int> neighbours;

  /// Returns the cell beyond a cell's side, or no_index.
  unsigned int neighbour(unsigned int cell, unsigned int side) const
  {
    if (twins.empty())
      return neighbours[cell][side];
    return twins[3 * cell + side] == no_index ? no_index : twins[3 * cell + side] / 3;
  }

  const Detention &detention(unsigned int node) const
  {
    return vertices.empty() ? cells[node]->detention : vertices[node].detention;
  }

  /// The subgrid of a mesh that is made of these cells and vertices.
  Subgrid part(const Indices &its_cells, const Indices &its_vertices) const;

  /// Packs the subgrid for sending it to another rank.
  void pack(Packer &pack) const;
  static Subgrid unpack(Unpacker &unpack);
};

/// How a cell of the cut-cell scheme stores water.
inline const CellStorage &storage_of(const Mesh &mesh, unsigned int cell)
{
  return mesh.subgrid ? mesh.subgrid->cells[cell]->relief : cut_storage(cell_shape(mesh));
}

/// The corner whose vertex is the finite volume at corner @p i.
inline unsigned int owner_of(const Mesh &mesh, unsigned int cell, unsigned int i)
{
  return mesh.subgrid && !mesh.subgrid->links.empty() ? mesh.subgrid->links[cell].owners[i] : i;
}

/// The mesh with the bed where water first gathers, and no subgrid. Its slopes are the rivers'.
Mesh with_lowest_beds(const Mesh &mesh);

struct SquareTriangles;

/// The subgrid of a mesh of @p squares for its triangles. Each has all the samples of its square.
std::shared_ptr<const Subgrid> subgrid_of(const SquareTriangles &triangles, const Mesh &squares);
} // namespace dwe
