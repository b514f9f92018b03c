#pragma once

#include <dwe/mesh/generator/generate.h>

namespace dwe
{
/// As generate(), but a layout that this process has lately meshed is not meshed again. Call it
/// with the libraries locked.
Mesh generate_or_recall(const Layout &layout, const Origin &origin, Notes &notes);
} // namespace dwe
