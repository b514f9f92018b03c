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

  /// The @p states must outlive this object.
  Switching(Problem &problem, std::vector<StructureState> &states)
      : problem(problem), states(states)
  {
  }

  /// Call this before an attempt. It fires the triggers whose levels are reached, and returns
  /// whether any has.
  bool begin_step(const StructureFlow &flow, double time);

  /// Where the attempt must end at the latest, if not at @p limit.
  double next_stop(double time, double limit) const;

  /// What the triggers say of an attempt that has converged.
  struct Verdict
  {
    bool has_overshot; ///< Whether the step must be tried again.
    double step;       ///< The longest step for that try, or else for the next step.
  };
  Verdict judge(const StructureFlow &flow, double step) const;

private:
  /// How far each level has yet to go, by structure; negative beyond the trigger.
  std::map<unsigned int, double> find_gaps(const StructureFlow &flow) const;

  Problem &problem;
  std::vector<StructureState> &states;
  std::map<unsigned int, double>
      gaps; ///< How far each trigger was from its level at the step's start.
};
} // namespace dwe
