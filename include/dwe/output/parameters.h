#pragma once

#include <dwe/parameters/declarations.h>

namespace dwe::input
{
void declare_output(Declarations &prm);
void declare_observations(Declarations &prm);
void declare_sections(Declarations &prm);
} // namespace dwe::input
