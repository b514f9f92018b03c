#pragma once

#include <dwe/subgrid/sites.h>

#include <functional>
#include <vector>

namespace dwe
{
/// A flood that rises from some sites of a cell, and reaches each of the others by its lowest way.
struct Flooding
{
  /// Floods the sites from the @p sources, over the links that @p is_open.
  Flooding(const Sites &ground, const Indices &sources,
           const std::function<bool(const Sites::Link &)> &is_open);

  Indices order;             ///< The sites, in the order in which the flood reaches them.
  Indices source;            ///< For each site, the index of its source, or no_index.
  Indices way_back;          ///< For each site, the link by which the flood came, or no_index.
  std::vector<double> level; ///< For each site, the level at which the flood came.
};

/// Divides a cell's ground into pools. A *pool* is the part that drains to one low, and a low
/// counts if it lies more than the @p least_height below its pass to a deeper one. The flood's
/// sources are those lows, from the deepest up.
Flooding find_pools(const Sites &ground, double least_height);
} // namespace dwe
