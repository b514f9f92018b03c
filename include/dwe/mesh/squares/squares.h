#pragma once

#include <dwe/base/indices.h>
#include <dwe/mesh/geometry/cell_shape.h>

#include <cstdint>
#include <optional>

namespace dwe
{
/// A square's place in the quadtrees. Each level halves the sides, and columns and rows count from
/// the grid's south-west corner.
struct SquareId
{
  static constexpr unsigned int bits = 24; ///< The number of bits of a column or a row in a key.

  unsigned int level = 0, column = 0, row = 0;

  std::uint64_t key() const { return (std::uint64_t{level} << bits | column) << bits | row; }

  static SquareId from_key(std::uint64_t key)
  {
    constexpr std::uint64_t mask = (std::uint64_t{1} << bits) - 1;
    return {unsigned(key >> 2 * bits), unsigned(key >> bits & mask), unsigned(key & mask)};
  }

  /// Returns child @p k, in deal.II's order: south-west, south-east, north-west, north-east.
  SquareId child(unsigned int k) const { return {level + 1, 2 * column + k % 2, 2 * row + k / 2}; }

  SquareId ancestor(unsigned int its_level) const
  {
    return {its_level, column >> (level - its_level), row >> (level - its_level)};
  }

  SquareId parent() const { return ancestor(level - 1); }

  bool contains(const SquareId &other) const
  {
    return other.level >= level && other.ancestor(level).key() == key();
  }
};

/// The squares of level 0, each of which is the root of a quadtree. To fit a rectangle they may be
/// a little oblong.
struct SquareGrid
{
  Point origin; ///< The south-west corner.
  Point sides;
  unsigned int columns = 0, rows = 0;

  Point sides_at(unsigned int level) const { return 1.0 / (1U << level) * sides; }

  double area(unsigned int level) const { return sides_at(level).x * sides_at(level).y; }

  /// Returns the map coordinates of the place (xi, eta) in a square; see cell_shape.h.
  Point point(const SquareId &id, const Point &place) const
  {
    const Point size = sides_at(id.level);
    return origin + Point{size.x * (id.column + 0.5 * (1 + place.x)),
                          size.y * (id.row + 0.5 * (1 + place.y))};
  }

  Point centre(const SquareId &id) const { return point(id, {0, 0}); }

  Box box(const SquareId &id) const { return {point(id, {-1, -1}), point(id, {1, 1})}; }

  /// Returns the square of this level that holds a point, or none beyond the grid.
  std::optional<SquareId> at(const Point &point, unsigned int level) const
  {
    const double x = (point.x - origin.x) / sides_at(level).x,
                 y = (point.y - origin.y) / sides_at(level).y;
    if (!(x >= 0 && y >= 0 && x < columns << level && y < rows << level))
      return std::nullopt;
    return SquareId{level, unsigned(x), unsigned(y)};
  }
};

/// A square cell. Its ground is in the Mesh::Cell of the same index.
struct Square
{
  enum class Beyond : unsigned char
  {
    cell,
    barrier, ///< A cell behind a weir, a gate or a bridge.
    nothing
  };

  struct Side
  {
    std::array<BoundaryPoint, 2> ends{};
    Beyond beyond = Beyond::nothing;
    bool is_breakline = false;
    int boundary = Mesh::no_boundary;

    /// The place (xi, eta) just beyond the side's middle.
    Point place_beyond() const;
  };

  SquareId id;
  unsigned int root_level = 0; ///< The level of the square's ancestor in the first mesh.
  unsigned int n_sides = 0;
  std::array<Side, most_sides> sides; ///< The sides, in counter-clockwise order.

  SquareId root() const { return id.ancestor(root_level); }
};

class SquareLayout;

/// What a Mesh of squares has besides their frames.
struct Squares
{
  std::shared_ptr<const SquareLayout> layout;
  SquareGrid grid; ///< A copy of the layout's grid.
  std::vector<Square> cells;
};

/// The mesh of these squares. @p ground has an entry for each, whose vertices are not read.
Mesh mesh_of_squares(const std::shared_ptr<const SquareLayout> &layout, std::vector<Square> squares,
                     std::vector<Mesh::Cell> ground);
} // namespace dwe
