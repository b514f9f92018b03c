#pragma once

#include <dwe/mesh/geometry/cell_shape.h>
#include <dwe/mesh/mesh.h>

#include <algorithm>

namespace dwe
{
inline double highest(const Corners &v)
{
  return std::max(v[0], std::max(v[1], v[2]));
}
inline double lowest(const Corners &v)
{
  return std::min(v[0], std::min(v[1], v[2]));
}
/// Returns the greatest value of v over a cell of either shape.
inline double highest(const Corners &v, CellShape shape)
{
  if (shape == CellShape::triangle)
    return highest(v);
  const auto plane = frame::Plane<double>::of(v);
  return plane.mean + (std::abs(plane.x) + std::abs(plane.y));
}

inline double lowest(const Corners &v, CellShape shape)
{
  return -highest({-v[0], -v[1], -v[2]}, shape);
}

inline double total(const Corners &v)
{
  return v[0] + v[1] + v[2];
}
inline double range(const Corners &v)
{
  return highest(v) - lowest(v);
}
inline Corners scaled(const Corners &v, double factor)
{
  return {factor * v[0], factor * v[1], factor * v[2]};
}
inline Corners shifted(const Corners &v, double by)
{
  return {v[0] + by, v[1] + by, v[2] + by};
}

/// A part of a cell, counter-clockwise like the cell.
struct SubTriangle
{
  std::array<Corners, 3> corners; ///< Barycentric coordinates.
  double fraction;                ///< The triangle's share of the cell's area.
};

/// The part of a cell where a linear function is positive, as up to two triangles in each of its
/// pieces.
class WetPart
{
public:
  WetPart(const Corners &v, CellShape shape)
  {
    if (shape == CellShape::triangle)
    {
      cut(v);
      return;
    }
    for (unsigned int k = 0; k < n_pieces(shape); ++k)
    {
      const unsigned int first = count;
      cut(on_piece(v, shape, k));
      for (unsigned int t = first; t < count; ++t)
      {
        for (Corners &lambda : triangles[t].corners)
          lambda = in_cell(piece_of(shape, k), lambda);
        triangles[t].fraction /= n_pieces(shape);
      }
    }
  }

  const SubTriangle *begin() const { return triangles.data(); }
  const SubTriangle *end() const { return triangles.data() + count; }

private:
  void cut(const Corners &v)
  {
    const unsigned int wet = (v[0] > 0) + (v[1] > 0) + (v[2] > 0);
    if (wet == 3)
      triangles[count++] = {{corner(0), corner(1), corner(2)}, 1};
    if (wet == 0 || wet == 3)
      return;

    // The shore parts corner a from b and c. Each weight is its own quotient, never one minus
    // another, so that slivers keep their relative accuracy.
    const bool lone_is_wet = wet == 1;
    const unsigned int a = (v[0] > 0) == lone_is_wet ? 0 : (v[1] > 0) == lone_is_wet ? 1 : 2;
    const unsigned int b = (a + 1) % 3;
    const unsigned int c = (a + 2) % 3;
    const Corners p = shore(v, a, b);
    const Corners q = shore(v, a, c);
    if (lone_is_wet)
      triangles[count++] = {{corner(a), p, q}, p[b] * q[c]};
    else
    {
      triangles[count++] = {{p, corner(b), corner(c)}, p[a]};
      triangles[count++] = {{p, corner(c), q}, p[b] * q[a]};
    }
  }

  static Corners corner(unsigned int i)
  {
    Corners lambda{};
    lambda[i] = 1;
    return lambda;
  }

  static Corners shore(const Corners &v, unsigned int i, unsigned int j)
  {
    Corners lambda{};
    lambda[i] = v[j] / (v[j] - v[i]);
    lambda[j] = v[i] / (v[i] - v[j]);
    return lambda;
  }

  std::array<SubTriangle, 4> triangles;
  unsigned int count = 0;
};
} // namespace dwe
