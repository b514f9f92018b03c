#pragma once

#include <dwe/base/point.h>

#include <array>
#include <memory>
#include <vector>

namespace dwe
{
/// The values of a linear function at a triangle's corners.
using Corners = std::array<double, 3>;

struct Segment
{
  Point from;
  Point to;

  Point at(double fraction) const { return from + fraction * (to - from); }
  double length() const { return norm(to - from); }
};

struct MeshPart;
struct Squares;
struct Subgrid;

/// A conforming mesh of triangles with the ground that it covers, as plain arrays.
struct Mesh
{
  /// Marks a side that is interior, or a wall that no Boundary subsection names.
  static constexpr int no_boundary = -1;

  struct Cell
  {
    std::array<unsigned int, 3> vertices{}; ///< The corners' vertices, in counter-clockwise order.
    Corners bed{};      ///< The bed's level at the corners. It may jump from one cell to the next.
    Corners friction{}; ///< The coefficient as the user gave it: n, C or K.
    /// The boundary of each side, as an index into Settings::boundaries. Side i runs from corner i
    /// to corner i + 1.
    std::array<int, 3> boundary{no_boundary, no_boundary, no_boundary};
    unsigned int region = 0; ///< An index into Mesh::regions.
  };

  std::vector<Point> vertices; ///< The vertices, in map coordinates.
  std::vector<Cell> cells;

  /// The zones that cover each region, as ascending indices into Settings::zones.
  std::vector<std::vector<unsigned int>> regions{1};

  /// The edges of the unrefined mesh that follow breaklines.
  std::vector<Segment> breaklines;

  /// The Size that the mesh was generated with, given or chosen; 0 for a file or Subdivisions.
  double size = 0;

  /// The terrain inside the cells, if `Terrain/Subgrid` is on. A cell's bed is then the plane that
  /// fits its terrain best.
  std::shared_ptr<const Subgrid> subgrid = {};

  /// The edges of the first mesh that follow each of Settings::structures, in the direction of its
  /// line, if it stands along that. The mesh is cut there: each side has its own vertices, and a
  /// wall.
  std::vector<std::vector<Segment>> barriers = {};

  // Only the solver's own meshes may have the next two members. The meshes that plug-ins and
  // observers get have no squares.

  /// The squares, with `Mesh/Cells = squares`. The cells above are then the squares' frames; see
  /// cell_shape.h.
  std::shared_ptr<const Squares> squares = {};

  /// What is known of the whole mesh, if these are only some of its cells; else null.
  std::shared_ptr<const MeshPart> part = {};

  const Point &corner(unsigned int cell, unsigned int i) const
  {
    return vertices[cells[cell].vertices[i]];
  }

  double area(unsigned int cell) const
  {
    if (squares)
      return square_area(cell);
    return 0.5 * cross(corner(cell, 1) - corner(cell, 0), corner(cell, 2) - corner(cell, 0));
  }

  /// The point with the given barycentric coordinates.
  Point point(unsigned int cell, const Corners &lambda) const
  {
    const Point &first = corner(cell, 0);
    return first + (lambda[1] * (corner(cell, 1) - first) + lambda[2] * (corner(cell, 2) - first));
  }

  Point centre(unsigned int cell) const { return point(cell, {1. / 3, 1. / 3, 1. / 3}); }

  Point gradient(unsigned int cell, const Corners &values) const
  {
    const Point a = corner(cell, 1) - corner(cell, 0);
    const Point b = corner(cell, 2) - corner(cell, 0);
    const double rise_a = values[1] - values[0];
    const double rise_b = values[2] - values[0];
    return (1 / cross(a, b)) * Point{rise_a * b.y - rise_b * a.y, rise_b * a.x - rise_a * b.x};
  }

  /// Returns the bounding box of the whole mesh, even if this is only a part of it.
  Box extent() const;

private:
  double square_area(unsigned int cell) const;
};

inline double interpolate(const Corners &values, const Corners &lambda)
{
  return values[0] * lambda[0] + values[1] * lambda[1] + values[2] * lambda[2];
}
} // namespace dwe
