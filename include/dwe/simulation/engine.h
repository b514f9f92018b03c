#pragma once

#include <dwe/output/observer.h>
#include <dwe/schemes/space.h>
#include <dwe/solvers/stepper.h>

namespace dwe
{
/// The scheme and its stepper on one mesh, spread over the ranks, and the first rank's view of the
/// whole. A run makes a new one when the mesh or its partition changes. All of it is collective.
class Engine
{
public:
  /// The mesh and the state are whole, and only the first rank's are read.
  Engine(const Problem &problem, const std::shared_ptr<const Mesh> &mesh, State state, double time,
         Newton::Tolerance tolerance);

  Stepper::Attempt attempt(const Stepper::Request &request, Effort &effort);
  void reject() { stepper->reject(); }

  /// Accepts the attempt, and brings the snapshot's water and balance up to date.
  void accept(double step, Snapshot &now);

  /// Fills in all of a snapshot's water.
  void describe(Snapshot &now) const;

  /// The whole state, on the first rank.
  State gather() const;

  /// Whether ranks have waited for each other for longer than a new partition would take.
  bool wants_new_partition() const { return waiting > 0; }

  double reachable_level() const { return stepper->reachable_level; }
  Point worst_place() const { return stepper->newton.worst_place(); }

private:
  void measure(Snapshot &now) const;
  void present_flows(Flood &flood) const;

  std::shared_ptr<const Mesh> mesh;
  std::unique_ptr<Space> space;
  std::vector<double> whole_v; ///< Only with several ranks.
  std::unique_ptr<Scheme> scheme;
  std::unique_ptr<Stepper> stepper;
  double waiting = 0; ///< Less the cost of a new partition; in steps of one node.
};
} // namespace dwe
