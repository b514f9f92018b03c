#pragma once

#include <dwe/mesh/mesh.h>

#include <array>

namespace dwe
{
enum class CellShape : unsigned char
{
  triangle,
  square
};

inline CellShape cell_shape(const Mesh &mesh)
{
  return mesh.squares ? CellShape::square : CellShape::triangle;
}

/// A linear function on a square is given by its values at the corners of the square's frame: the
/// equilateral triangle with the same centre and the same second moments, whose side is sqrt(2)
/// times the square's.
///
/// In the frame's barycentric coordinates a square then has a triangle's mean, (v_0 + v_1 + v_2) /
/// 3, and its mass matrix, (1 + delta_ij) / 12. So all that concerns a wet cell is the same for
/// both shapes. Only the cell's boundary differs, and with it the shore. Near the square's corners
/// a coordinate is negative.
///
/// A place in the square is given by (xi, eta), which run from -1 to 1.
namespace frame
{
constexpr double radius = 1.6329931618554521;     ///< The frame's circumradius, sqrt(8 / 3).
constexpr double half_width = 1.4142135623730951; ///< Half of the frame's side, sqrt(2).
constexpr std::array<Point, 3> corners{
    {{0, radius}, {-half_width, -radius / 2}, {half_width, -radius / 2}}};

constexpr Corners lambda_at(double xi, double eta)
{
  return {1. / 3 + radius / 4 * eta, 1. / 3 - half_width / 4 * xi - radius / 8 * eta,
          1. / 3 + half_width / 4 * xi - radius / 8 * eta};
}

inline Point place_of(const Corners &lambda)
{
  return lambda[0] * corners[0] + lambda[1] * corners[1] + lambda[2] * corners[2];
}

/// The function mean + x xi + y eta. A constant comes through both ways without rounding.
template <typename Number>
struct Plane
{
  Number mean, x, y;

  static Plane of(const std::array<Number, 3> &v)
  {
    const Number second = v[1] - v[0], third = v[2] - v[0];
    return {v[0] + (1. / 3) * (second + third), half_width / 4 * (third - second),
            -radius / 8 * (second + third)};
  }

  Number at(double xi, double eta) const { return mean + (xi * x + eta * y); }

  /// Returns the function's values at the frame's corners.
  std::array<Number, 3> values() const
  {
    return {at(corners[0].x, corners[0].y), at(corners[1].x, corners[1].y),
            at(corners[2].x, corners[2].y)};
  }
};

/// The L2 projection of the bilinear function with these values at the square's corners,
/// counter-clockwise from the south-west. The two agree in the middle of each side.
inline Corners fit(const std::array<double, 4> &z)
{
  const double east = z[1] - z[0], far = z[2] - z[0], north = z[3] - z[0];
  return Plane<double>{z[0] + (east + far + north) / 4, (east + far - north) / 4,
                       (north + far - east) / 4}
      .values();
}
} // namespace frame

/// The points at which a cell's sides can end, by their barycentric coordinates: a triangle's
/// corners, and then a square's corners and the middles of its sides, counter-clockwise from the
/// south-west.
using RimPoint = unsigned char;
constexpr RimPoint first_of_square = 3;
constexpr std::array<Point, 8> square_rim{
    {{-1, -1}, {0, -1}, {1, -1}, {1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}}};
constexpr std::array<Corners, 11> rim_points = []
{
  std::array<Corners, 11> points{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (unsigned int k = 0; k < square_rim.size(); ++k)
    points[first_of_square + k] = frame::lambda_at(square_rim[k].x, square_rim[k].y);
  return points;
}();

/// Returns the value at point @p k of the linear function with the three values @p v.
inline double at_rim(const double *v, RimPoint k)
{
  return k < first_of_square
             ? v[k]
             : v[0] + (rim_points[k][1] * (v[1] - v[0]) + rim_points[k][2] * (v[2] - v[0]));
}

inline double at_rim(const Corners &v, RimPoint k)
{
  return at_rim(v.data(), k);
}

constexpr unsigned int n_corners(CellShape shape)
{
  return shape == CellShape::square ? 4 : 3;
}

/// Returns corner @p k of a cell. The corners run counter-clockwise, and @p k may go round again.
constexpr RimPoint corner_of(CellShape shape, unsigned int k)
{
  return shape == CellShape::square ? first_of_square + 2 * (k % 4) : k % 3;
}

/// A triangle in a cell, by the barycentric coordinates of its corners.
using Inlay = std::array<Corners, 3>;

/// A triangle is its own only piece. A square has two of equal area.
constexpr unsigned int n_pieces(CellShape shape)
{
  return n_corners(shape) - 2;
}

constexpr Inlay piece_of(CellShape shape, unsigned int k)
{
  return {rim_points[corner_of(shape, 0)], rim_points[corner_of(shape, k + 1)],
          rim_points[corner_of(shape, k + 2)]};
}

/// Converts a point's barycentric coordinates in the inlay into those in the cell.
inline Corners in_cell(const Inlay &inlay, const Corners &lambda)
{
  Corners result{};
  for (unsigned int k = 0; k < 3; ++k)
    for (unsigned int i = 0; i < 3; ++i)
      result[i] += lambda[k] * inlay[k][i];
  return result;
}

/// A square's linear function at the corners of an inlay.
inline Corners on_inlay(const Corners &v, const Inlay &inlay)
{
  Corners result;
  for (unsigned int k = 0; k < 3; ++k)
    result[k] = v[0] + (inlay[k][1] * (v[1] - v[0]) + inlay[k][2] * (v[2] - v[0]));
  return result;
}

inline Corners on_piece(const Corners &v, CellShape shape, unsigned int k)
{
  return shape == CellShape::triangle ? v : on_inlay(v, piece_of(shape, k));
}

/// Returns @p lambda if that point lies in the cell, and else the barycentric coordinates of a
/// point of the cell near it.
Corners clamped_into(CellShape shape, Corners lambda);

/// A stretch of a cell's boundary with one neighbour, or none. A square has up to eight, since a
/// neighbour may be half its size.
struct CellSide
{
  std::array<RimPoint, 2> ends; ///< The side's ends, in counter-clockwise order.
  Segment segment;
  int boundary; ///< An index into Settings::boundaries, or Mesh::no_boundary.
};

constexpr unsigned int most_sides = 8;

unsigned int n_sides(const Mesh &mesh, unsigned int cell);
CellSide cell_side(const Mesh &mesh, unsigned int cell, unsigned int k);

/// Returns the map coordinates of a cell's point @p k. Cells that share the point agree on it to
/// the last bit.
Point rim_position(const Mesh &mesh, unsigned int cell, RimPoint k);

Box cell_bounds(const Mesh &mesh, unsigned int cell);

/// Returns the friction coefficient at a point of a cell's boundary. A square's is its mean, since
/// a plane through its samples could turn negative there.
inline double friction_at(const Mesh::Cell &cell, RimPoint k)
{
  return k < first_of_square ? cell.friction[k]
                             : (cell.friction[0] + cell.friction[1] + cell.friction[2]) / 3;
}
} // namespace dwe
