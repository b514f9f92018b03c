#pragma once

#include <dwe/schemes/section_flow.h>

namespace dwe
{
/// This rank's volumes and discharges over one step. Each discharge is that of the last stage.
struct Ledger
{
  /// These three have an entry for each term of the BalanceIndex. The discharge counts inward.
  std::vector<double> gained, lost, discharge;

  /// Sections count from left to right, and structures from their first side to their second.
  std::vector<double> section_discharges, section_volumes;
  std::vector<double> structure_discharges, structure_volumes;
};

/// Returns what leaves by the boundaries that let water run off freely, given the inward
/// @p discharges of the terms of the balance.
double runoff(const Problem &problem, const std::vector<double> &discharges);

/// Books the water that a scheme's fluxes move into or out of the domain, across its sections and
/// through its structures. In all functions, each node delivers its entry of @p shares of its
/// outflows.
class Accounts
{
public:
  /// Collective.
  explicit Accounts(Scheme &scheme);

  /// Empties the ledger.
  void begin_step();

  /// Books the present fluxes, which hold for this @p duration.
  void book_stage(double duration, const std::vector<double> &shares);

  /// Sets the discharges across the sections and through the structures, and books no volume.
  void measure_crossings(const std::vector<double> &shares);

  /// Books a node whose depth a boundary imposes. The boundary has @p supplied a volume, of which
  /// the node has @p stored some, at the rate @p filling in the end.
  void book_imposed(unsigned int node, double supplied, double stored, double filling);

  Ledger ledger;

private:
  void book(unsigned int term, double rate, double duration);
  void book_loads(double duration, const std::vector<double> &shares);

  Scheme &scheme;
  const NodeLayout &layout;
  Indices open_nodes; ///< These owned nodes have fluxes to the outside.
  std::vector<Transfer> transfers;
  std::vector<SectionFlow> sections;
};
} // namespace dwe
