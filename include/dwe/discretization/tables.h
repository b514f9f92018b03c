#pragma once

#include <dwe/base/index_set.h>
#include <dwe/discretization/partition.h>

namespace dwe
{
/// The geometry that the schemes' inner loops read, in the patch's numbering of cells and corners.
struct Tables
{
  struct Cell
  {
    double area;
    std::array<Point, 3> gradients;    ///< Of the three basis functions.
    std::array<unsigned int, 3> faces; ///< Face i lies opposite corner i.
  };

  struct Face
  {
    std::array<unsigned int, 2> cells; ///< The second is no_index at the boundary.
    /// corners[side][end] is the corner of cells[side] at that end of the face.
    std::array<std::array<unsigned char, 2>, 2> corners;
    int boundary; ///< As in Mesh::Cell.
    Point normal; ///< From the first cell to the second.
    double length;

    bool interior() const { return cells[1] != no_index; }
  };

  explicit Tables(const Patch &patch);

  std::vector<Cell> cells;
  std::vector<Face> faces;
};
} // namespace dwe
