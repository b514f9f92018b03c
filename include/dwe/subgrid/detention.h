#pragma once

#include <dwe/subgrid/lattice.h>
#include <dwe/subgrid/subgrid.h>

#include <functional>

namespace dwe
{
/// Adds what holds rain back at one of a lattice's nodes, which stands for this @p weight of
/// ground.
void add_detention(const FineTerrain &terrain, const Lattice &lattice, const Lattice::Node &node,
                   double weight, Detention &sum);

/// Subgrid::lost_hollows, for a subgrid that has all else. It is collective for squares, which need
/// @p update_ghosts of an array with an entry for each cell.
std::vector<double>
find_lost_hollows(const Mesh &mesh, const Subgrid &subgrid,
                  const std::function<void(std::vector<double> &)> &update_ghosts = {});
} // namespace dwe
