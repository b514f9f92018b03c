#pragma once

#include <dwe/cut_cell/wet_part.h>

namespace dwe
{
/// Says how linear functions pass between a cell and its N children.
template <std::size_t N>
struct Division;

/// A triangle is bisected from its corner 0. The first child has the corners (midpoint, 0, 1), and
/// the second has (midpoint, 2, 0).
template <>
struct Division<2>
{
  static constexpr CellShape shape = CellShape::triangle;

  /// Returns the values on child k of a function that has the value @p at_midpoint.
  static Corners restrict(const Corners &f, unsigned int k, double at_midpoint)
  {
    return k == 0 ? Corners{at_midpoint, f[0], f[1]} : Corners{at_midpoint, f[2], f[0]};
  }

  static Corners restrict(const Corners &f, unsigned int k)
  {
    return restrict(f, k, 0.5 * (f[1] + f[2]));
  }

  /// Continues the function of child k over its parent.
  static Corners extend(const Corners &f, unsigned int k)
  {
    return k == 0 ? Corners{f[1], f[2], f[0] + (f[0] - f[2])}
                  : Corners{f[2], f[0] + (f[0] - f[1]), f[1]};
  }

  /// Returns the L2 projection of the children's functions onto the parent.
  static Corners project(const std::array<Corners, 2> &f)
  {
    // This is the first child's function, continued, plus the projection of what the second differs
    // by. So a function that is linear already comes back to rounding, however large its values
    // are.
    const Corners base = extend(f[0], 0), there = restrict(base, 1);
    const Corners excess{f[1][0] - there[0], f[1][1] - there[1], f[1][2] - there[2]};

    // These are 24 times the excess's moments, per unit of the parent's area.
    const Corners own = shifted(excess, total(excess));
    const Corners moments{own[2], 0.5 * own[0], own[1] + 0.5 * own[0]};
    Corners result;
    for (unsigned int i = 0; i < 3; ++i)
      result[i] = base[i] + (4 * moments[i] - total(moments)) / 8;
    return result;
  }
};

/// A square is quartered, in the order of SquareId::child().
template <>
struct Division<4>
{
  using Plane = frame::Plane<double>;
  static constexpr CellShape shape = CellShape::square;

  /// Returns the centre of child k, in the parent's (xi, eta).
  static Point centre(unsigned int k) { return {k % 2 == 0 ? -0.5 : 0.5, k < 2 ? -0.5 : 0.5}; }

  static Corners restrict(const Corners &f, unsigned int k)
  {
    const Plane plane = Plane::of(f);
    return Plane{plane.at(centre(k).x, centre(k).y), plane.x / 2, plane.y / 2}.values();
  }

  static Corners extend(const Corners &f, unsigned int k)
  {
    const Plane plane = Plane::of(f);
    return Plane{plane.at(-2 * centre(k).x, -2 * centre(k).y), 2 * plane.x, 2 * plane.y}.values();
  }

  /// The parent's slope is 3 times the mean of f xi. Means count from the first child's, so a
  /// constant comes through without rounding.
  static Corners project(const std::array<Corners, 4> &f)
  {
    const double base = Plane::of(f[0]).mean;
    Plane sum{0, 0, 0};
    for (unsigned int k = 0; k < 4; ++k)
    {
      const Plane child = Plane::of(f[k]);
      const double mean = child.mean - base;
      sum = {sum.mean + mean / 4, sum.x + 0.75 * mean * centre(k).x + child.x / 8,
             sum.y + 0.75 * mean * centre(k).y + child.y / 8};
    }
    sum.mean += base;
    return sum.values();
  }
};
} // namespace dwe
