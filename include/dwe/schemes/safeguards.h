#pragma once

#include <dwe/base/subset.h>
#include <dwe/discretization/node_layout.h>

#include <functional>

namespace dwe
{
/// The part of a Scheme that helps Newton's method with unknowns which a node's water hardly
/// determines, such as the tilt of a sliver. None of its remedies moves water between nodes.
///
/// Functions that take a node may be called for different nodes at once.
class Safeguards
{
public:
  virtual ~Safeguards() = default;

  /// Takes the last step's reachable_level().
  virtual void begin_step(double reachable_before) = 0;

  /// Takes the size of the residual of these nodes, before an iteration on them.
  virtual void begin_iteration(const Indices &nodes, const Subset &unsolved,
                               const std::function<double(unsigned int)> &residual) = 0;

  /// Notes where the node's next move starts. No node may move meanwhile.
  virtual void begin_move(unsigned int node, const double *old_v) = 0;

  /// Adapts a node's blocks of the Jacobian, as Scheme::linearize() gives them.
  virtual void regularize(unsigned int node, const double *residual, double *blocks) const = 0;

  /// Returns whether only the equation of the node's volume is being solved.
  virtual bool is_held(unsigned int node) const = 0;

  /// Replaces the moments of a held node by their mean.
  virtual void reduce(unsigned int node, double *moments) const = 0;

  /// These are the mild and the harsh remedy for a stall. Each returns whether it has changed the
  /// node.
  virtual bool raise_slope_storage(unsigned int node, const double *old_v) = 0;
  virtual bool make_horizontal(unsigned int node) = 0;

  /// Ends a node's remedies, and returns whether it was held.
  virtual bool release(unsigned int node) = 0;

  /// Returns the bound of the maximum principle for a step that has changed these nodes: the
  /// highest level lies at its start, on a boundary, or where water is supplied. @p before is the
  /// last step's result, so that an error in one step does not raise the bound for the next.
  /// Collective.
  virtual double reachable_level(const Indices &nodes, const GhostedVector &old_solution,
                                 double before) const = 0;

  /// Limits the tilts of these nodes after a step, and returns those that it has limited. A
  /// horizontal surface that is still above the @p ceiling is lowered if that takes no more than
  /// @p error(mean depth), and the caller must then carry that water.
  virtual Indices limit(const Indices &nodes, double ceiling,
                        const std::function<double(double)> &error) = 0;
};
} // namespace dwe
