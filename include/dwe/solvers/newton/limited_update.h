#pragma once

#include <dwe/solvers/newton/stage_residual.h>

namespace dwe
{
/// The share of a change of volume by @p gain, both per unit area, that a linearization can be
/// trusted with in a node of this mean depth, beside neighbours of at most the depth @p nearby.
double trusted_share_of_gain(double gain, double depth, double nearby, const Scales &scales);

/// The first @p block moments @p from, moved by @p length times @p by. The move is shortened so
/// that it leaves the node a tenth of its water. An empty node stays empty.
Corners moved_but_not_emptied(const double *from, const double *by, double length,
                              unsigned int block);

/// Gives a node the moments @p from + @p length @p by. If the scheme keeps the depth positive, the
/// move is shortened by moved_but_not_emptied().
void move_moments(Scheme &scheme, unsigned int node, const double *from, const double *by,
                  double length, Tilt tilt);

/// The greatest depth of a node whose sinks would overdraw it by the volume @p lack, if they took
/// their whole @p demand. Below the depth @p fade they take less, in proportion.
double depth_left_by_sinks(double lack, double demand, double fade);

/// Applies the result of a linear solve. Plain Newton on v stalls at the front, where m is far from
/// linear in v. So a large change is applied to the moments, within the limits above.
class LimitedUpdate
{
public:
  explicit LimitedUpdate(Scheme &scheme);

  /// The root mean square of the change of moments that `change` stands for. Call it before
  /// prepare().
  double size_of_change(unsigned int node) const;

  /// Notes where the nodes start from, and decides whether each moves in v or in m. @p old_solution
  /// is that of the step's start. With @p measure_stiffness, the residual gets the size of each
  /// change.
  void prepare(const Indices &nodes, const GhostedVector &old_solution, StageResidual &residual,
               bool measure_stiffness);

  /// Moves the nodes from that start by @p length times their change. It may be called again.
  void apply(const Indices &nodes, double length, Tilt tilt);

  /// The change of the solution, for a LinearSolver to fill in. prepare() uses it up.
  std::vector<double> change;

private:
  void prepare(unsigned int node, const StageResidual &residual);
  bool stop_where_sinks_fade(unsigned int node, double weight, double *by) const;

  Scheme &scheme;
  const NodeLayout &layout;
  std::vector<double> start;
  std::vector<char> moves_in_solution;
};
} // namespace dwe
