#pragma once

#include <dwe/schemes/state.h>
#include <dwe/solvers/newton/newton.h>
#include <dwe/solvers/step.h>
#include <dwe/solvers/transport.h>

namespace dwe
{
/// A rank's part of the state, with its ghosts.
using State = StateOf<GhostedVector>;

/// Takes steps of d m(v) / dt + N(v, t) = 0. Implicit Euler solves
///   m(v) + dt N(v) = m_old,
/// and Alexander's two-stage DIRK method, with a = 1 - sqrt(1/2),
///   m(v_1) + a dt N(v_1) = m_old,    m(v) + a dt N(v) = m_old - (1 - a) dt N(v_1).
/// m_old is the water that the fluxes have delivered: m(old solution) + carry. All is collective.
class Stepper
{
public:
  Stepper(Scheme &scheme, const State &state, double time, const NewtonTolerance &tolerance);

  /// Tries a step; accept() or reject() must follow.
  StepAttempt attempt(const StepRequest &request);

  /// Returns the owned nodes whose solution may have changed.
  Indices accept();
  void reject();

  const State &state() const { return old_state; }

  /// The accepted state's volume: that of its depth and detained rain, and that of its carry.
  double volume() const { return sum(volumes); }
  double carried_volume() const { return sum(carried_volumes); }

  Ledger ledger;                     ///< Of the last attempt.
  double reachable_level = HUGE_VAL; ///< Of the last accepted step; see TiltControl.
  unsigned long stages = 0;

private:
  Scheme &scheme;
  const NodeLayout &layout;
  Subset region; ///< The nodes where anything happens. All others cost nothing.
  State old_state;

public:
  Newton newton;

private:
  bool solve_stage(double time, double supply_time, double weight, double ahead,
                   StepAttempt &attempt);
  void withhold_carry();
  void book_imposed_nodes(const Indices &nodes);
  Subset limit_tilts(const Indices &nodes);
  void keep_solution(const Indices &nodes);
  void predict(double weight, double ahead);
  bool is_kept_dry(unsigned int node, double weight) const;
  void estimate_error(double factor, StepAttempt &attempt) const;
  double runoff_error(double middle_runoff, double share) const;
  bool is_settled(unsigned int node) const;
  void update_volumes(const Indices &changed);
  double sum(const std::vector<double> &parts) const;
  void shrink_region();
  Indices owned_region() const;

  const NewtonTolerance tolerance;
  Transport transport;
  std::vector<double> old_moments; ///< m(old solution)
  std::vector<double> rhs;         ///< The moments that the fluxes have delivered so far.
  std::vector<double> trend;       ///< dm/dt, as last seen.
  std::vector<double> volumes, carried_volumes; ///< By batch of nodes, so dry land costs no sum.
  std::vector<std::pair<unsigned int, double>> withheld; ///< Of the carry, by unknown.
  StepRequest request{};
  double step = 0;
};
} // namespace dwe
