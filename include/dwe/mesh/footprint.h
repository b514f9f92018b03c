#pragma once

#include <cmath>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/parameters/settings.h>
#include <functional>

namespace dwe
{
/// The part of a source's discharge that enters one cell, tested with its three basis functions.
struct Share
{
  unsigned int cell;
  Corners weights;
  unsigned int pool = 0; ///< On the fine terrain, which of the cell's pools it enters.
};

/// Says how cells are divided into pools. By default they are not.
struct CellParts
{
  /// Returns the size of the smallest forms of a cell's parts, in m.
  std::function<double(unsigned int cell)> detail = [](unsigned int) { return HUGE_VAL; };
  std::function<unsigned int(unsigned int cell, const Point &)> part_at =
      [](unsigned int, const Point &) { return 0U; };
};

/// Spreads a source evenly over its points, disc, lines or polygons. The weights sum to one. In a
/// triangle none is negative. If the mesh is spread over ranks, the call is collective, and each
/// rank gets the shares of its own cells. Throws InputError for a source off the domain.
std::vector<Share> footprint(const Settings::Source &source, const Mesh &mesh,
                             const Locator &locator, const CellParts &parts = {});
} // namespace dwe
