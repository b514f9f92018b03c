#pragma once

#include <dwe/mesh/geometry/locator.h>
#include <dwe/parameters/settings.h>

namespace dwe
{
/// The part of a source's discharge that enters one cell, tested with its three basis functions.
struct Share
{
  unsigned int cell;
  Corners weights;
};

/// Spreads a source evenly over its points, disc, lines or polygons. The weights sum to one. In a
/// triangle none is negative. If the mesh is spread over ranks, the call is collective, and each
/// rank gets the shares of its own cells. Throws InputError for a source off the domain.
std::vector<Share> footprint(const Settings::Source &source, const Mesh &mesh,
                             const Locator &locator);
} // namespace dwe
