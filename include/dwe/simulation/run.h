#pragma once

#include <dwe/adaptivity/adapter.h>
#include <dwe/parameters/case_file.h>
#include <dwe/simulation/console.h>
#include <dwe/simulation/engine.h>
#include <dwe/simulation/simulation.h>
#include <dwe/solvers/step_control.h>

namespace dwe
{
/// One run from Start to End: a whole case, or one level of a convergence study. Collective.
class Run
{
public:
  /// Meshes and checks the case, and gives its account; writes no file. @p study holds the levels
  /// before this one. @p checkpoint is read on the first rank, if options.resume is set.
  Run(const Case &parsed, Notes notes, const RunOptions &options, std::vector<StudyLevel> study,
      const Archive &checkpoint);
  ~Run();

  /// Returns 0 or the signal that interrupted it.
  int execute(const Stopwatch &since_launch);

  /// On the first rank, with this run's level once it has finished.
  std::vector<StudyLevel> study;

private:
  State prepare(const Archive &checkpoint);
  void share_setup();
  std::map<std::string, std::string> resolved_values() const;

  int march();
  bool step();
  void update_scales();
  void rebuild(State state);
  void renew_mesh_if_due();
  void checkpoint_if_due(double previous_time);
  void write_checkpoint();
  void finish(Outcome outcome, const Stopwatch &since_launch);
  [[noreturn]] void give_up(const Stepper::Attempt &attempt) const;

  const Case &parsed;
  const RunOptions &options;
  const Archive &checkpoint;
  Settings settings;
  Notes notes;
  Console console;
  Problem problem;
  Stopwatch watch;

  std::shared_ptr<const Mesh> mesh; ///< On the first rank only, like the results.
  std::vector<Knot> knots;
  Scales first_scales;        ///< Those that the regularization follows.
  std::vector<Scales> scales; ///< By period, as in Survey.
  std::map<std::string, std::string> resolved;
  Archive identity;
  std::unique_ptr<Adapter> adapter;
  std::unique_ptr<Results> results;

  std::optional<StepLimits> limits;
  std::optional<StepControl> control;
  std::unique_ptr<Engine> engine;
  Snapshot now;
  double last_checkpoint = 0; ///< On the watch.
};
} // namespace dwe
