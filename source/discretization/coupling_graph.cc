#include <dwe/discretization/coupling_graph.h>

#include <algorithm>

namespace dwe
{
CouplingGraph::CouplingGraph(std::size_t n_nodes, const std::vector<Pair> &pairs)
{
  const auto for_each_coupling = [&](const auto &add)
  {
    for (const auto &[first, second] : pairs)
    {
      AssertIndexRange(std::max(first, second), n_nodes);
      Assert(first != second, ExcMessage("A node is not its own neighbour."));
      add(first, second);
      add(second, first);
    }
  };
  const auto with_repeats = Lists<unsigned int>::collect(n_nodes, for_each_coupling);

  Indices &entries = neighbours.entries;
  entries.reserve(with_repeats.entries.size());
  for (unsigned int node = 0; node < n_nodes; ++node)
  {
    for (const unsigned int other : with_repeats[node])
      if (std::find(entries.begin() + neighbours.starts.back(), entries.end(), other) ==
          entries.end())
        entries.push_back(other);
    neighbours.close();
  }
}
} // namespace dwe
