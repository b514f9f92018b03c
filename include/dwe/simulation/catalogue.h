#pragma once

#include <dwe/parameters/case_file.h>

namespace dwe
{
/// All plug-ins that are registered now.
Catalogue catalogue();
} // namespace dwe
