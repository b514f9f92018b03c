#pragma once

#include <dwe/output/observer.h>
#include <dwe/schemes/structures/structure_flow.h>

namespace dwe
{
/// Fires the structures' Triggers between steps, and finds steps that end at their levels. All of
/// it is collective, and gives the same answers on all ranks.
class Switching
{
public:
  /// No step is cut below this, in s. A pump whose own drawdown turns it off would stall the run.
  static constexpr double shortest_step = 0.5;

  /// @p states must outlive it.
  Switching(Problem &problem, std::vector<StructureState> &states)
      : problem(problem), states(states)
  {
  }

  /// Before an attempt: fires the triggers whose levels are reached, and returns whether any has.
  bool begin_step(const StructureFlow &flow, double time);

  /// Where the attempt must end at the latest, if not at @p limit.
  double next_stop(double time, double limit) const;

  /// After an attempt of this length that has converged.
  struct Verdict
  {
    bool has_overshot; ///< Whether it must be tried again.
    double step;       ///< The longest for that, or else for the next step.
  };
  Verdict judge(const StructureFlow &flow, double step) const;

private:
  /// How far each level has yet to go, by structure; negative beyond the trigger.
  std::map<unsigned int, double> find_gaps(const StructureFlow &flow) const;

  Problem &problem;
  std::vector<StructureState> &states;
  std::map<unsigned int, double> gaps; ///< At the step's start.
};
} // namespace dwe
