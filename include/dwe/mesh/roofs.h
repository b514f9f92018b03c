#pragma once

#include <dwe/mesh/footprint.h>

namespace dwe
{
/// The area of the domain's holes, in m², spread evenly along their walls. A hole with an open
/// boundary is water, and is left out.
std::vector<Share> roof_areas(const Settings &settings, const Mesh &mesh);
} // namespace dwe
