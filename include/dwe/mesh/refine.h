#pragma once

#include <dwe/mesh/ground.h>

namespace dwe
{
/// Divides each cell into four like it. Regions and boundaries are inherited.
void refine_uniformly(Mesh &mesh, const Ground &ground);
} // namespace dwe
