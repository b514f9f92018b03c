#pragma once

#include <dwe/adaptivity/adapter.h>
#include <dwe/base/mpi.h>
#include <dwe/parameters/case_file.h>
#include <dwe/simulation/console.h>
#include <dwe/simulation/domain.h>
#include <dwe/simulation/local_view.h>
#include <dwe/simulation/steering.h>
#include <dwe/simulation/switching.h>
#include <dwe/simulation/whole_view.h>
#include <dwe/solvers/step_control.h>

namespace dwe
{
/// The main class, as in deal.II's tutorial programs: one run from Start to End, which is a whole
/// case or one level of a convergence study. It only wires the parts together. All of it is
/// collective.
///
///   make_grid();  setup_system();  output_results();
///   until End:  solve_time_step();  output_results();  refine_mesh();
///
/// The Domain spreads the cells over the ranks, and each rank finds the results on its own.
template <int dim>
class FloodProblem
{
public:
  /// Meshes and checks the case, and gives its account; writes no file. @p study holds the levels
  /// before this one. @p checkpoint is read if options.resume is set.
  FloodProblem(const Case &parsed, Notes notes, const RunOptions &options,
               std::vector<StudyLevel> study, const Archive &checkpoint,
               const Stopwatch &since_launch, MPI_Comm comm);
  ~FloodProblem();

  /// Begins the results, or goes on with those of the checkpoint.
  void open_results();

  /// Takes steps until @p time. Returns false if a signal or @p should_stop has stopped it. If a
  /// step fails, it finishes before it throws.
  bool advance_to(double time, const std::function<bool()> &should_stop);

  /// As Simulation::set(). It is in flood_problem_steering.cc.
  void steer(Control::Kind kind, const std::string &name, double value);

  /// Writes the last checkpoint and the remaining results.
  void finish(const std::string &status, const std::string &message = "");

  bool is_finished() const { return finished; }
  const Settings &current_settings() const { return settings; }

  /// With the whole flood on the first rank, if that is kept.
  const Snapshot &snapshot() const { return whole ? whole->now : now; }
  const Notes &account() const { return notes; }

  // These are null but on the first rank.
  const Results *results() const { return mpi::is_first_rank(comm) ? output.get() : nullptr; }
  const std::shared_ptr<const Mesh> &first_mesh() const { return coarse_mesh; }

  /// With this run's level once it has finished.
  std::vector<StudyLevel> study;

private:
  /// Builds the mesh, and finds the case's scales and the places of its structures. These four are
  /// in flood_problem_survey.cc.
  std::vector<Approach> make_grid();

  /// Of that, the first rank's part.
  std::vector<Approach> survey_case();
  void share_scales();

  /// Completes the account of the input, and compares that with the checkpoint's. On the first
  /// rank.
  void record_input();

  /// Builds all that belongs to this rank's part of a mesh.
  void setup_system(Portion portion, bool is_new_mesh);

  /// Hands the water to the domain; see Domain::take().
  bool release_water(std::optional<double> horizon);

  /// Takes it back, on the next mesh or partition, and shows that to the observers.
  void rebuild(bool is_new_mesh, bool is_unbalanced);

  bool take_steps(double time, const std::function<bool()> &should_stop);

  /// Tries one step that ends at @p limit at the latest, and returns whether it was accepted.
  bool solve_time_step(double limit);

  /// Returns whether the attempt that ended at @p end is accepted, and sets the next step.
  bool judge(double end, const StepAttempt &attempt);
  void accept_step(double end);

  /// Adapts the mesh, or partitions it anew, if either is due.
  void refine_mesh();

  /// Takes the scales of the greatest values that have been set. Returns whether they are others.
  bool rescale();

  /// Shows the present state to the observers.
  void output_results();
  const Snapshot *whole_snapshot() const { return whole ? &whole->now : nullptr; }

  void measure_water();
  bool is_checkpoint_due(double previous_time) const;
  void write_checkpoint();
  [[noreturn]] void give_up(const StepAttempt &attempt) const;

  const MPI_Comm comm;
  const Case &parsed;
  const RunOptions &options;
  const Archive &checkpoint;
  const Stopwatch &since_launch;
  Settings settings;
  std::optional<Steering> steering;
  Notes notes;
  Console console;
  Problem problem;
  Stopwatch watch;

  std::vector<Breakpoint> breakpoints;
  Scales first_scales;        ///< Those that the regularization follows.
  std::vector<Scales> scales; ///< By period, as in Survey.
  std::optional<StepLimits> limits;
  std::optional<StepControl> control;

  // On the first rank only.
  std::shared_ptr<const Mesh> coarse_mesh;     ///< Of squares, only if the whole flood is kept.
  std::map<std::string, std::string> resolved; ///< The values of `auto` keys.
  std::string parameters;                      ///< The text of parameters.prm.
  Archive identity;

  std::unique_ptr<Domain> domain;
  std::unique_ptr<WholeView> whole;
  std::unique_ptr<Results> output;

  // These live as long as the mesh and its partition.
  std::unique_ptr<const Discretization<dim>> discretization;
  std::unique_ptr<const OfflineData<dim>> offline_data;
  std::unique_ptr<Scheme> scheme;
  std::unique_ptr<Stepper> stepper;
  std::unique_ptr<LocalView> view;

  /// How long ranks have waited for each other, less the cost of a new partition, in steps of one
  /// node.
  double waiting = 0;

  Snapshot now; ///< With this rank's part of the flood.
  Switching switching{problem, now.structures};
  double last_checkpoint = 0; ///< On the watch.
  bool finished = false;
};

extern template class FloodProblem<2>;
} // namespace dwe
