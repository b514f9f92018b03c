#pragma once

#include <dwe/parameters/declarations.h>

namespace dwe::input
{
/// Every component's subsections, with the plug-ins that are registered now.
void declare_parameters(Declarations &prm);
} // namespace dwe::input
