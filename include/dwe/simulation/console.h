#pragma once

#include <dwe/base/mpi.h>
#include <dwe/base/notes.h>
#include <dwe/output/results.h>
#include <dwe/physics/survey.h>
#include <dwe/simulation/simulation.h>

#include <chrono>

namespace dwe
{
class Stopwatch
{
public:
  double seconds() const
  {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

private:
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
};

/// What a run tells the person who started it. Accounts go to standard output; warnings and
/// progress to standard error. Only the first rank speaks.
class Console
{
public:
  Console(const RunOptions &options, MPI_Comm comm);

  /// Prints what was understood of the case.
  void account(const Settings &settings, const Notes &notes) const;

  /// A bar with the time left on a terminal, and a line for every tenth of the run elsewhere.
  void start_progress(double start, double now, double end);
  void progress(const Snapshot &now);
  void end_progress() const;

  /// Begins a later cycle toward an Accuracy, with the warnings that have not been @p told yet.
  void next_cycle(std::size_t number, const Snapshot &now, const Notes &notes, Notes told) const;

  /// These two come before and after the estimate of the error.
  void estimating() const;
  void estimate(const Outcome &outcome) const;

  void closing(const Snapshot &now, const Outcome &outcome,
               const std::filesystem::path &where) const;
  void convergence(const std::vector<StudyLevel> &levels) const;

private:
  static void cycles(const std::vector<Cycle> &all);

  bool warns;
  bool silent;
  bool terminal;
  double start = 0, end = 1, first_fraction = 0;
  double last_fraction = 0, last_seconds = 0;
  Stopwatch watch;
};

/// Adds the scheme, the volumes to expect and the `auto` values to the facts.
void describe_problem(const Problem &problem, const Survey &survey, unsigned int n_ranks,
                      Notes &notes);

/// Adds the water at the start. Collective.
void describe_water(const Problem &problem, const Snapshot &start, Notes &notes);
} // namespace dwe
