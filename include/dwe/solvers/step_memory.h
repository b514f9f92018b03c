#pragma once

#include <dwe/state/state.h>

namespace dwe
{
/// The fields of the State from which the next step starts.
struct StepMemory
{
  static constexpr const char *rate_name = "solver/rate";

  /// Registers the carry and the rate. Collective.
  StepMemory(State &state, const TransferRule &rule_for_rates)
      : solution(state.solution()),
        carry(state.field(
            {"solver/carry", StateField::Place::unknowns(), TransferRule::amount_by_water()})),
        rate(state.field({rate_name, StateField::Place::unknowns(), rule_for_rates}))
  {
  }

  GhostedVector &solution;

  /// The carry is the moments that the fluxes have delivered, less m(v). So it is the residual that
  /// Newton's method has left. It enters the next step, so that it cannot add up.
  GhostedVector &carry;

  /// The rate is dm/dt over the last step, for the predictor.
  GhostedVector &rate;
};
} // namespace dwe
