#pragma once

#include <dwe/parameters/declarations.h>

namespace dwe::input
{
void declare_adaptivity(Declarations &prm);
} // namespace dwe::input
