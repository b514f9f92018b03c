#pragma once

#include <dwe/solvers/step_control.h>

namespace dwe
{
/// Adds what the solver has made of its `auto` keys to @p values, by their paths, for
/// parameters.prm.
void add_resolved_values(const Problem &problem, const StepLimits &limits,
                         std::map<std::string, std::string> &values);
} // namespace dwe
