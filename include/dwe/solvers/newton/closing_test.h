#pragma once

#include <dwe/base/mpi.h>

namespace dwe
{
/// Judges the linear solve with which Newton ends a stage: how accurate it must be, and whether its
/// change is small enough to be taken for linear. Volumes are in m³.
///
/// In a pond a large residual stands for a tiny error of depth, but for a large error of discharge.
/// So a stage ends with an accurate linear solve on all nodes, after which the fluxes are moved
/// along their tangents, F + F' dv. Those balance the storage, whatever the friction law does to
/// the last digits of the slope.
class ClosingTest
{
public:
  /// @p block is the number of a node's unknowns.
  ClosingTest(unsigned int block, MPI_Comm comm) : block(block), comm(comm) {}

  /// Adds a node before the solve. Its residual is a root mean square. @p moved is the volume that
  /// the stage supplies to it, stores in it, or takes from its storage.
  void add_node(double residual, double tolerance, double moved);

  /// Adds the nodes of another test.
  void add_nodes(const ClosingTest &other);

  /// Sums over the ranks, after the last node. Collective.
  void sum_nodes() { mpi::sum_in_place(totals, comm); }

  /// The norm of the residual, in tolerances.
  double residual_norm() const { return std::sqrt(totals[squared_residuals]); }

  /// Returns the norm down to which the solve must bring the residual.
  double target() const;

  /// Adds a node after the solve, with the root mean square of its change of moments.
  void add_change(double change, double residual, double tolerance);

  void add_changes(const ClosingTest &other);

  /// Whether the change is small enough to be taken for linear. Collective.
  bool is_change_small() const;

private:
  enum Total
  {
    count,
    squared_residuals, ///< The sum of the squared residuals, each in tolerances.
    tolerances,
    squared_tolerances,
    moved_volume,
    n_totals
  };

  const unsigned int block;
  const MPI_Comm comm;
  std::array<double, n_totals> totals{};
  double n_large_changes = 0;
  double stiff_volume = 0;
};
} // namespace dwe
