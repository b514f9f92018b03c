#pragma once

#include <dwe/base/mpi.h>
#include <dwe/solvers/newton/tolerance.h>

namespace dwe
{
/// Estimates a step's error by its distance from the first-order step that continues the trend:
///   error² = sum of A w (e / (H / 2 + H_typical))² / (the area of the moving water),
/// with each node's area A, mean depth H and distance e, and the weight w = (1 + H / H_typical)
/// / 2. So nodes count half by area, which sees the fronts, and half by volume, which sees the
/// channels. Still water does not count, so a lake cannot hide a flood beside it.
class StepError
{
public:
  /// One node's part of the estimate. All members but the area are mean depths.
  struct Node
  {
    double area;
    double depth; ///< The depth at the step's end.
    double change;
    double predicted_change;
    double carry; ///< The carry at the step's start.
  };

  /// The error is @p factor times the distance. H_typical is no less than the @p least_depth.
  StepError(const Scales &scales, const NewtonTolerance &tolerance, double factor,
            double least_depth = 0)
      : scales(scales), tolerance(tolerance), factor(factor), least_depth(least_depth)
  {
  }

  void add(const Node &node);

  /// Adds the nodes of another estimate.
  void add_nodes(const StepError &other);

  /// Returns the step's error, or nothing if all water is at rest. Collective.
  std::optional<double> norm(MPI_Comm comm) const;

private:
  struct Sample
  {
    double area, depth, error;
  };

  const Scales &scales;
  const NewtonTolerance &tolerance;
  const double factor, least_depth;
  std::vector<Sample> samples; ///< The nodes that have an error.
  double moving_area = 0, moving_volume = 0, n_changed = 0;
};
} // namespace dwe
