#pragma once

#include <dwe/mesh/mesh.h>
#include <dwe/physics/friction_law.h>

#include <algorithm>
#include <array>
#include <vector>

namespace dwe
{
/// A patch of ground that stands for many points of the terrain, of about one height. Its heights
/// are taken to be spread evenly from `foot` to `foot + rise`, so it gets wet by degrees.
struct Sample
{
  float second, third; ///< Two barycentric coordinates of its centre. On an edge, `third` is 0.
  float weight;        ///< The patch's share of the cell's area, or of the edge's length.
  float foot;          ///< The height of its lowest ground over the plane of the bed.
  float rise;          ///< The range of its heights, which is positive.
  float conductivity;  ///< The friction law's K.

  Corners lambda() const { return {1.0 - second - third, second, third}; }
  double ground() const { return foot + 0.5 * rise; }

  /// The value here of a linear function on the cell.
  double of(const Corners &v) const
  {
    return v[0] + second * (v[1] - v[0]) + third * (v[2] - v[0]);
  }

  /// The mean depth under a surface that lies x above the foot,
  ///   H = 0 for x < 0,   x² / (2 rise) for x < rise,   x - rise / 2 beyond,
  /// and its derivative, which is the wet share.
  ValueAndSlope depth_over_foot(double x) const
  {
    const double wet = std::clamp(x / rise, 0.0, 1.0);
    return {wet * (x - 0.5 * rise * wet), wet};
  }

  ValueAndSlope depth(const Corners &v) const { return depth_over_foot(of(v) - foot); }
};

/// The ground along a boundary's side. `second` runs along it from 0 to 1.
using Profile = std::vector<Sample>;

/// A part of the ground over which water passes from one pool into another. Its `weight` is its
/// length in m.
struct SillSample : Sample
{
  std::array<float, 2> normal; ///< The unit normal, from the first pool to the second.
  /// The sill's height over the ground on both its sides, if it is a bank; otherwise 0.
  float bank;
};
} // namespace dwe
