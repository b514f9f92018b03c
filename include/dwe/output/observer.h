#pragma once

#include <dwe/base/archive.h>
#include <dwe/physics/structures/structure.h>
#include <dwe/schemes/flood.h>

namespace dwe
{
/// One way for water to enter or leave.
struct BalanceTerm
{
  enum class Kind
  {
    boundary,
    source,
    rain,
    infiltration
  };
  Kind kind = Kind::boundary;
  std::string name;     ///< The subsection's NAME, or "rain", or "infiltration".
  double gained = 0;    ///< m³ since the start.
  double lost = 0;      ///< m³ since the start.
  double discharge = 0; ///< m³/s into the domain, now.
};

/// A structure's first side is a culvert's inlet, a pump's intake, or the left of a line.
struct StructureState
{
  double discharge = 0;           ///< m³/s from the first side to the second, now.
  double volume = 0;              ///< m³ likewise, since the start.
  std::array<double, 2> levels{}; ///< On the two sides. Where one is dry, its ground.
  Switches switches;
  double worst_miss = 0; ///< By how much the level had passed a Trigger when that fired, in m.
};

/// Totals since the start.
struct Effort
{
  unsigned long steps = 0;
  unsigned long rejected_steps = 0;
  unsigned long stages = 0;
  unsigned long newton_iterations = 0; ///< Those over all wet cells.
  unsigned long local_iterations = 0;  ///< Those over a few cells, mostly at the front.
  unsigned long linear_iterations = 0;
  double stepping_seconds = 0;
};

/// A run at its start, or after an accepted step.
struct Snapshot
{
  Flood flood;
  double step = 0;   ///< The length of the step that led here; 0 at the start.
  double volume = 0; ///< m³ of water in the domain, as the depth shows it.
  /// m³ that the fluxes have delivered but the depth does not show yet, within Newton's tolerance.
  /// The next step takes it up; after the last step the depth shows it all.
  double carried_volume = 0;
  std::size_t unknowns = 0;
  std::vector<BalanceTerm> balance;
  std::vector<double> section_discharges; ///< m³/s, from left to right of each section's line.
  Effort effort;
  std::vector<double> section_step_volumes;    ///< m³ that crossed each section in the last step.
  std::vector<StructureState> structures = {}; ///< In the order of structures.csv.
};

/// Follows a run. It cannot change the run: steps do not land on output times, so an observer
/// that wants other times interpolates. Under MPI it lives on the first rank and sees everything.
class Observer
{
public:
  virtual ~Observer() = default;

  /// Called with the first state; not when a run resumes.
  virtual void start(const Snapshot & /*now*/) {}

  /// Called after every accepted step. The mesh may be another than at the last call.
  virtual void accept(const Snapshot &now) = 0;

  /// Called with the last accepted state, also when the run was interrupted or has failed.
  virtual void finish(const Snapshot & /*now*/) {}

  /// Adds to a checkpoint what resume() needs.
  virtual void save(Archive & /*checkpoint*/) {}

  /// Called in place of start(), with the state that the checkpoint holds.
  virtual void resume(const Snapshot & /*now*/, const Archive & /*checkpoint*/) {}
};
} // namespace dwe
