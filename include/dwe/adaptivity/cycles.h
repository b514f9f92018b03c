#pragma once

#include <dwe/adaptivity/marking.h>

/// The marking between the whole runs that Adaptivity/Accuracy asks for. The error estimate does
/// not say where an error was made, since backwater carries it upstream. The residuals do.
namespace dwe::cycles
{
/// Adds the squares of the owned cells' @p residuals, over a step of this @p duration.
void add_step(const std::vector<double> &residuals, double duration, State &state);

/// Returns the spots of all ranks whose refinement should bring the @p estimate of the error, which
/// is of this @p order, down to the case's Accuracy. There are none if little is left to gain from
/// cells no finer than the level @p finest. Collective.
std::vector<Settings::Adaptivity::Spot> mark(const Settings &settings, State &state,
                                             double estimate, double order, double finest,
                                             double level_step);
} // namespace dwe::cycles
