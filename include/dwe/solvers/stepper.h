#pragma once

#include <dwe/solvers/newton/newton.h>
#include <dwe/solvers/transport.h>

namespace dwe
{
/// All that the next step depends on, with one entry for each unknown.
struct State
{
  std::vector<double> v;
  /// The moments that the fluxes have delivered, less m(v): Newton's left-over residual. It enters
  /// the next step, so that it cannot add up.
  std::vector<double> carry;
  std::vector<double> rate;   ///< dm/dt over the last step, for the predictor.
  std::vector<double> soaked; ///< The depth that has infiltrated.

  static State at_rest(std::vector<double> v)
  {
    const std::vector<double> zero(v.size());
    return {std::move(v), zero, zero, zero};
  }

  /// The arrays by name, for whoever treats them alike.
  static constexpr std::array<std::pair<const char *, std::vector<double> State::*>, 4> arrays{
      {{"v", &State::v},
       {"carry", &State::carry},
       {"rate", &State::rate},
       {"soaked", &State::soaked}}};
};

/// Takes steps with implicit Euler or Alexander's two-stage DIRK method. All of it is collective.
class Stepper
{
public:
  struct Request
  {
    double time;
    double end;
    double usual_step;       ///< What it would be if no knot cut it short.
    double start_runoff = 0; ///< m³/s, through the boundaries that let water run off freely.
    double reachable_level = HUGE_VAL; ///< That of the step before.
    bool last = false;                 ///< Whether the depth must show all water afterwards.
  };

  struct Attempt
  {
    bool converged = false;
    double error = 0; ///< An estimate of the step's error, relative to the moving water's depth.
    double runoff_error = 0;     ///< Of the hydrograph at open boundaries, relative to the flow.
    bool at_rest = true;         ///< Nothing has changed.
    unsigned int iterations = 0; ///< Of the harder stage.
    std::vector<NewtonIteration> trace; ///< Only with `Solver/Trace`.
  };

  Stepper(Scheme &scheme, State state, double time, Newton::Tolerance tolerance);

  /// Tries a step; accept() or reject() must follow.
  Attempt attempt(const Request &request);

  /// Returns the owned nodes whose v may have changed.
  Indices accept();
  void reject();

  const State &state() const { return accepted; }

  /// The accepted state's volume: that of its depth, and that of its carry.
  double volume() const { return sum(volumes); }
  double carried_volume() const { return sum(carried_volumes); }

  Ledger ledger;                     ///< Of the last attempt.
  double reachable_level = HUGE_VAL; ///< Of the last accepted step; see TiltControl.
  unsigned long stages = 0;

private:
  Scheme &scheme;
  IndexSet region;
  State accepted;

public:
  Newton newton;

private:
  bool stage(double time, double supply_time, double weight, double ahead, Attempt &attempt);
  void withhold_carry(double share);
  void book_imposed_nodes(const Indices &nodes);
  void keep_solution(const Indices &nodes);
  void predict(double ahead);
  void estimate_error(double factor, Attempt &attempt) const;
  double runoff_error(double middle_runoff, double share) const;
  bool settled(unsigned int node, const std::vector<double> &moments) const;
  void update_volumes(const Indices &changed);
  static double sum(const std::vector<double> &parts);
  void shrink_region();
  Indices owned_region() const;

  const Newton::Tolerance tolerance;
  Transport transport;
  std::vector<double> m_start; ///< The accepted m(v).
  std::vector<double> known;   ///< The moments that the fluxes have delivered so far.
  std::vector<double> trend;   ///< dm/dt, as last seen.
  std::vector<double> volumes, carried_volumes; ///< By batch of nodes, so dry land costs no sum.
  std::vector<std::pair<unsigned int, double>> withheld;
  Request request{};
  double step = 0;
};
} // namespace dwe
