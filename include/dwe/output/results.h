#pragma once

#include <dwe/base/notes.h>
#include <dwe/output/observer.h>
#include <dwe/parameters/settings.h>
#include <dwe/solvers/newton/newton_iteration.h>

namespace dwe
{
namespace output
{
class FloodMaps;
class Gauges;
} // namespace output

/// One mesh of a convergence study.
struct StudyLevel
{
  std::size_t cells = 0;
  std::optional<double> step;
  double l2_error = 0;
  std::optional<double> rate;
  unsigned long newton_iterations = 0;
  double wall_seconds = 0;
};

/// How a run ended.
struct Outcome
{
  std::string status;  ///< "finished", "interrupted" or "failed".
  std::string message; ///< Why it failed.
  double wall_seconds = 0;
  std::optional<double> l2_error;
  std::vector<StudyLevel> convergence;
  std::vector<std::string> warnings; ///< Those that arose after set-up.
};

/// Fills in the `auto` values of the Output subsection, and checks gauges, sections and the limits
/// on output. Writes nothing; throws InputError. Returns the filled-in values by their keys' paths.
/// A run that resumes passes its @p checkpoint, whose `auto` values then stay, whatever the End.
std::map<std::string, std::string> plan_output(Settings &settings, const Mesh &mesh, Notes &notes,
                                               const Archive *checkpoint = nullptr);

/// The output folder, and all the observers that write to it. Throws OutputError. The folder is
/// untouched until start() or resume(), and locked from then until finish().
class Results
{
public:
  /// @p settings have been through plan_output(); @p parameters is the text of parameters.prm.
  Results(const Settings &settings, const std::string &parameters, const Notes &notes);
  ~Results();

  void add(const std::shared_ptr<Observer> &observer);

  void start(const Snapshot &now);
  void resume(const Snapshot &now, const Archive &checkpoint);
  void accept(const Snapshot &now);

  /// Adds an attempted step's iterations to newton.csv, if the case asks for it.
  void trace(const std::vector<NewtonIteration> &iterations);

  /// Adds the observers' state to the solver's, and replaces the checkpoint atomically. The last
  /// one comes before finish(), whose rows at the end time a resumed run takes back.
  void checkpoint(const Snapshot &now, Archive solver_state);

  /// Writes the remaining files, and adds to the outcome's warnings what the results say against
  /// themselves. Returns the report's path, or else the folder's.
  std::filesystem::path finish(const Snapshot &now, Outcome &outcome);

  const output::Gauges &gauges() const;

  /// Null if no format needs them.
  const output::FloodMaps *maps() const;

  /// The files of a run without a folder, by name.
  const std::map<std::string, std::string> &in_memory() const;

private:
  struct Parts;
  std::unique_ptr<Parts> parts;
};

/// Throws InputError if the run would remove or replace a file that the case reads.
void require_inputs_elsewhere(const Settings &settings);

/// The first release counted gauges whose only id is their feature's. A run that it began keeps
/// those names.
void keep_counted_gauges(Settings &settings, const Archive &checkpoint);

/// The checkpoint in an output folder; throws InputError if there is none or it is damaged.
Archive read_checkpoint(const std::filesystem::path &directory);
} // namespace dwe
