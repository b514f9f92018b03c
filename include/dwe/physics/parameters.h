#pragma once

#include <dwe/parameters/declarations.h>

namespace dwe::input
{
void declare_friction(Declarations &prm);
void declare_initial_condition(Declarations &prm);
void declare_boundaries(Declarations &prm);
void declare_sources(Declarations &prm);
void declare_structures(Declarations &prm);
void declare_rain(Declarations &prm);
void declare_infiltration(Declarations &prm);
void declare_regularization(Declarations &prm);
} // namespace dwe::input
