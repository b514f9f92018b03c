#pragma once

#include <dwe/base/subset.h>
#include <dwe/discretization/coupling_graph.h>
#include <dwe/discretization/node_layout.h>

namespace dwe
{
/// Chooses the nodes that take part in a Newton iteration. Most iterations are needed only at the
/// front, so it takes the unsolved nodes and some rings of their neighbours. The others stay fixed.
class ActiveSet
{
public:
  ActiveSet(const NodeLayout &layout, const CouplingGraph &neighbours);

  /// Sets @p nodes to the chosen nodes, which are owned and ascending. Rings grow only through
  /// @p coupled nodes. If that comes to most of those, it takes them all and returns true. Both
  /// sets hold owned nodes. Collective.
  bool choose(const Subset &unsolved, const Subset &coupled, unsigned int rings, Indices &nodes);

private:
  const NodeLayout &layout;
  const CouplingGraph &neighbours;
  Subset chosen;
};
} // namespace dwe
