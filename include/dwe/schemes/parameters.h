#pragma once

#include <dwe/parameters/declarations.h>

namespace dwe::input
{
void declare_discretization(Declarations &prm);
} // namespace dwe::input
