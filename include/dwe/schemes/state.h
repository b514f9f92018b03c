#pragma once

#include <array>
#include <vector>

namespace dwe
{
/// All that the next step depends on, with one entry for each unknown.
template <typename Vector>
struct StateOf
{
  Vector solution;
  /// The moments that the fluxes have delivered, less m(v): Newton's left-over residual. It enters
  /// the next step, so that it cannot add up.
  Vector carry;
  Vector rate;    ///< dm/dt over the last step, for the predictor.
  Vector soaked;  ///< The Soil's memory: the depth that has infiltrated, or that has rained.
  Vector hollows; ///< On the fine terrain, a node's entries sum to the volume in its lost hollows.
  Vector sheet;   ///< Likewise for its SheetFlow.

  /// The vectors by the names that they have in a checkpoint, for whoever treats them alike.
  static constexpr std::array<std::pair<const char *, Vector StateOf::*>, 6> vectors{
      {{"v", &StateOf::solution},
       {"carry", &StateOf::carry},
       {"rate", &StateOf::rate},
       {"soaked", &StateOf::soaked},
       {"hollows", &StateOf::hollows},
       {"sheet", &StateOf::sheet}}};
};

/// The state on the whole mesh, in its numbering. The first rank adapts and stores this one.
using WholeState = StateOf<std::vector<double>>;

inline WholeState state_at_rest(std::vector<double> solution)
{
  const std::vector<double> zero(solution.size());
  return {std::move(solution), zero, zero, zero, zero, zero};
}
} // namespace dwe
