#pragma once

#include <dwe/base/assert.h>
#include <dwe/base/indices.h>

namespace dwe
{
/// Which nodes appear in each other's equations. The solvers ask this graph and never the mesh, so
/// a coupling need not be a face: it may tie nodes that lie far apart.
class CouplingGraph
{
public:
  using Pair = std::pair<unsigned int, unsigned int>;

  CouplingGraph() = default;

  /// Each pair couples both ways. Repeated pairs count once.
  CouplingGraph(std::size_t n_nodes, const std::vector<Pair> &pairs);

  /// The node's neighbours, in the order of the pairs. The node itself is not among them.
  Lists<unsigned int>::Range operator[](unsigned int node) const
  {
    AssertIndexRange(node, neighbours.size());
    return neighbours[node];
  }

  /// Where @p other stands among the node's neighbours.
  unsigned int slot(unsigned int node, unsigned int other) const
  {
    const auto others = neighbours[node];
    unsigned int k = 0;
    while (k < others.size() && others[k] != other)
      ++k;
    Assert(k < others.size(), ExcMessage("These nodes are not coupled."));
    return k;
  }

private:
  Lists<unsigned int> neighbours;
};
} // namespace dwe
