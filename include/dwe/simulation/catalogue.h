#pragma once

#include <dwe/input/case_file.h>

namespace dwe
{
/// All plug-ins that are registered now.
Catalogue catalogue();
} // namespace dwe
