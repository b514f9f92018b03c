#pragma once

#include <dwe/schemes/section_flow.h>
#include <dwe/solvers/outflow_limiter.h>

namespace dwe
{
/// This rank's volumes for each term of the balance over one step.
struct Ledger
{
  void clear(std::size_t n_terms)
  {
    for (std::vector<double> *column : {&gained, &lost, &discharge})
      column->assign(n_terms, 0);
    for (std::vector<double> *column : {&section_volumes, &structure_volumes})
      std::fill(column->begin(), column->end(), 0);
  }

  void book(unsigned int term, double rate, double duration)
  {
    (rate > 0 ? gained : lost)[term] += std::abs(rate) * duration;
    discharge[term] += rate;
  }

  std::vector<double> gained;
  std::vector<double> lost;
  std::vector<double> discharge;          ///< Inward, at the last stage.
  std::vector<double> soaked;             ///< For each unknown, the depth that has infiltrated.
  std::vector<double> sheet, hollows;     ///< For each unknown, the volumes that those have gained.
  std::vector<double> section_discharges; ///< From left to right, at the last stage.
  std::vector<double> section_volumes;    ///< Likewise, over the step.
  std::vector<double> structure_discharges, structure_volumes; ///< As for the sections.
};

/// Of the terms' inward @p discharges, what leaves by the boundaries that let water run off freely.
double runoff(const Problem &problem, const std::vector<double> &discharges);

/// Moves water by a scheme's current fluxes. Whatever one node loses, another gains or the ledger
/// records, so volume is conserved however well the fluxes' stage was solved.
/// The OutflowLimiter keeps the fluxes from overdrawing a node.
class Transport
{
public:
  explicit Transport(const Scheme &scheme);

  /// moments -= duration x net outflow, on the owned nodes of @p region. Collective.
  void advance(const Indices &region, double duration, std::vector<double> &moments,
               Ledger &ledger);

  /// Sets the ledger's discharges across the case's sections and through its structures.
  void measure_crossings(Ledger &ledger) const;

  /// Adds to the sections along a boundary the water that fills an imposed node behind them.
  void book_filling(unsigned int node, double volume, double discharge, Ledger &ledger) const;

private:
  void book(double duration, Ledger &ledger);

  const Scheme &scheme;
  const NodeLayout &layout;
  Indices open_nodes; ///< The owned nodes with fluxes to the outside.
  OutflowLimiter limiter;
  std::vector<Transfer> transfers;
  std::vector<SectionFlow> sections;
};
} // namespace dwe
