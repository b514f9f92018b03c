#pragma once

#include <dwe/schemes/scheme.h>

namespace dwe
{
/// Keeps the fluxes of a stage from overdrawing a node. The second DIRK stage extrapolates the
/// first one's fluxes, which can take more than a node has. So each node i delivers only the share
/// s_i of its outflows, and those downstream receive less. The shares are the greatest for which
///   s_i out_i <= volume_i / duration + gain_i + sum_j s_j (the flow from j to i).
///
/// They start at one, and a node that is overdrawn lowers its own to what it can afford. That
/// passes a shortfall downstream, and perhaps round in a circle. Shares are multiples of a small
/// grain and only ever fall, so this ends by itself. It never passes the greatest solution, so the
/// result is the same in any order of the nodes, and on any number of ranks.
class OutflowLimiter
{
public:
  /// A limited node keeps at most this share of its outflow, a millionth, more than it had to.
  static constexpr double grain = 0x1p-20;

  explicit OutflowLimiter(const Scheme &scheme);

  /// Finds the shares with which the scheme's present fluxes may act on these @p moments for so
  /// long. Only the owned nodes of @p region have fluxes. Collective.
  void limit(const Indices &region, double duration, const std::vector<double> &moments);

  /// Sets all shares back to one.
  void release();

  /// Returns the share of its outflows that each node delivers, ghosts included.
  const std::vector<double> &shares() const { return share; }

  /// Returns the node's Scheme::net_outflow under the shares.
  Corners net_outflow(unsigned int node);

private:
  double affordable_share(unsigned int node, double duration, double volume);
  void lower(unsigned int node, double value);

  const Scheme &scheme;
  const NodeLayout &layout;
  std::vector<double> share;
  Subset suspects; ///< The nodes that may be overdrawn under the present shares.
  Subset touched;  ///< The limited nodes and their neighbours.
  std::vector<Transfer> transfers;
};
} // namespace dwe
