#pragma once

#include <dwe/parameters/declarations.h>

namespace dwe::input
{
void declare_time(Declarations &prm);
void declare_solver(Declarations &prm);
} // namespace dwe::input
