#pragma once

#include <dwe/physics/friction_law.h>

#include <algorithm>
#include <array>

namespace dwe
{

/// What a pool's narrows take from its flow. A sum over samples has them all side by side, whereas
/// narrow and wide places that follow each other pass less.
///
/// The friction law of a pool sees the slope S grad u, where the symmetric tensor S is 1 on even
/// ground. It is known at a few depths; doc/subgrid.md says how it is found.
struct Narrows
{
  struct Tensor
  {
    double xx, xy, yy;
  };

  /// Returns S where the pool's greatest depth is this.
  Tensor at(double depth) const
  {
    const auto entry = [&](unsigned int i) { return change_at(depth, i).value; };
    return {1 + entry(0), entry(1), 1 + entry(2)};
  }

  /// Returns the derivative of S with respect to that depth.
  Tensor derivative_at(double depth) const
  {
    return {change_at(depth, 0).slope, change_at(depth, 1).slope, change_at(depth, 2).slope};
  }

  /// Returns an entry of S - 1. It grows from zero to the first depth, since shallower water lies
  /// in rills that no pixel shows. Far above the last depth the ground's unevenness fades.
  ValueAndSlope change_at(double depth, unsigned int entry) const
  {
    const auto k = std::lower_bound(depths.begin(), depths.end(), depth) - depths.begin();
    if (depth > depths.back())
    {
      const double faded = changes.back()[entry] * depths.back() / depth;
      return {faded, -faded / depth};
    }
    const double from = k > 0 ? depths[k - 1] : 0, first = k > 0 ? changes[k - 1][entry] : 0;
    const double slope = (changes[k][entry] - first) / (depths[k] - from);
    return {first + slope * (depth - from), slope};
  }

  /// These depths, in m, run from a ditch's to a large river's.
  static constexpr std::array<double, 4> depths{0.5, 1.5, 3, 5};

  /// For each depth, the entries xx, xy and yy of S - 1.
  std::array<std::array<float, 3>, depths.size()> changes{};
};
} // namespace dwe
