#pragma once

#include <dwe/adaptivity/indicator.h>
#include <dwe/state/state.h>

namespace dwe
{
template <int dim>
class Discretization;

/// Shows the @p flood to those of the @p indicators that are an ErrorIndicator of deal_ii.h, and
/// writes their criteria and flags to the @p state's cell_fields. Collective.
void ask_error_indicators(const std::vector<std::unique_ptr<RefinementIndicator>> &indicators,
                          const Discretization<2> &discretization, const Flood &flood,
                          State &state);
} // namespace dwe
