#pragma once

#include <dwe/mesh/ground.h>

#include <optional>

/// What planar cells would lose of the things that hold water back.
namespace dwe
{
/// Returns a place where a side of the @p cell passes through a divide of the terrain, if there is
/// one. Planes would let water through there before it reaches the crest.
std::optional<Point> find_lost_divide(const Settings &settings, const Ground &ground,
                                      const Mesh &mesh, unsigned int cell);

/// Returns a place on an owned cell where the mesh's edges cannot stand for one of the case's
/// barriers or surveyed breaklines, if there is one.
std::optional<Point> find_lost_line(const Settings &settings, const Mesh &mesh);
} // namespace dwe
