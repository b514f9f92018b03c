#pragma once

#include <dwe/simulation/simulation.h>

namespace dwe
{
/// The flood in the cells of its own mesh, or of one that its own refines.
CellWater cell_water(const Flood &flood, const std::shared_ptr<const Mesh> &mesh);
} // namespace dwe
