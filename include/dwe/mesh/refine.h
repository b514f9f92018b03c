#pragma once

#include <dwe/mesh/ground.h>

namespace dwe
{
/// Refines each cell into four similar ones. Regions and boundaries are inherited.
void refine_uniformly(Mesh &mesh, const Ground &ground);
} // namespace dwe
