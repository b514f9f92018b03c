#pragma once

#include <dwe/subgrid/narrows.h>
#include <dwe/subgrid/sites.h>

#include <vector>

namespace dwe
{
/// Finds the Narrows of a cell's pools.
///
/// It solves div(c grad u) = 0 in a box round the cell, under a unit fall in x and in y, where c is
/// the conveyance under a plane. The box is wider than the cell, so that the levels on its rim do
/// not dictate those inside. With the integrals B of c grad u and E of c |grad u|² over a pool,
/// that pool conveys B² / E. In one dimension this is the harmonic mean of c.
class NarrowsFinder
{
public:
  explicit NarrowsFinder(const Sites &ground);

  /// Returns the narrows of the pool that has these @p members of the sites. The water's surface is
  /// parallel to that one of the planes with these @p gradients under which it flows most easily.
  Narrows find(const Indices &members, const std::vector<Point> &gradients) const;

private:
  class Problem;

  const Sites &ground;
  SiteGrid blocks; ///< The blocks of the box, each of which has one level.
  int parts;       ///< A block has so many points along its side.
  /// The ground at the points, row by row. It is NaN where the terrain has no data.
  std::vector<float> heights;
};
} // namespace dwe
