#pragma once

#include <dwe/data/geometry.h>
#include <dwe/mesh/mesh.h>

#include <memory>
#include <optional>

namespace dwe
{
/// Finds the cells at points and along lines. The mesh must outlive it. Where several cells
/// would do, it takes the first in the whole mesh, so all ranks that have those agree.
class Locator
{
public:
  struct Hit
  {
    unsigned int cell;
    Corners lambda; ///< Barycentric coordinates.
  };

  /// The part of a line in one cell.
  struct Piece
  {
    unsigned int cell;
    Corners from, to; ///< The barycentric coordinates of the piece's ends.
    /// The distance along the line at which the piece starts, and its length.
    double start, length;
  };

  explicit Locator(const Mesh &mesh);

  /// Makes a locator that knows only these @p cells, which are ascending.
  Locator(const Mesh &mesh, std::vector<unsigned int> cells);
  ~Locator();

  /// Returns the cell that holds a point, if any. Points on edges and on the boundary are found,
  /// within rounding.
  std::optional<Hit> find(const Point &point) const;

  /// Finds a point that must lie in the mesh. Otherwise it throws an InputError that gives the
  /// distance to the domain and its extent. @p what names the point, such as "gauge 3".
  Hit require(const Point &point, const std::string &what, const Origin &origin) const;

  /// The point of the mesh that is nearest to @p point.
  Hit nearest(const Point &point) const;

  /// The cells whose bounding boxes meet @p box, in the order of the whole mesh.
  std::vector<unsigned int> cells_near(const Box &box) const;

  /// The pieces inside the mesh, in order. A stretch along an edge is listed once.
  std::vector<Piece> trace(const Line &line) const;

private:
  struct Index;
  std::unique_ptr<Index> index;
};
} // namespace dwe
