#pragma once

#include <dwe/output/results.h>

namespace dwe
{
/// The runs that one case makes, one after the other: the levels of a convergence study, or the
/// cycles toward an Accuracy. Most cases make only one.
struct Series
{
  /// Returns the settings of the next run of a case.
  Settings settings_for_next(Settings of_case) const;

  /// These two keep the runs that are done in a checkpoint.
  void save(Archive &checkpoint) const;
  void load(const Archive &checkpoint);

  std::vector<StudyLevel> study;
  std::vector<Cycle> cycles;
  std::vector<Settings::Adaptivity::Spot> spots; ///< What all cycles so far have marked.

  /// Whether the run that has finished last asks for another.
  bool goes_on = false;

  /// Whether this series is a single run, which only serves to estimate another's error.
  bool is_companion = false;

  /// The warnings that earlier cycles have printed.
  Notes told;
};
} // namespace dwe
