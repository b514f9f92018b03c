#include <dwe/solvers/newton/active_set.h>

namespace dwe
{
namespace
{
/// Beyond this share of the coupled nodes, the rest cost less than one more iteration would.
constexpr double most_local_share = 0.6;
} // namespace

ActiveSet::ActiveSet(const NodeLayout &layout, const CouplingGraph &neighbours)
    : layout(layout), neighbours(neighbours), chosen(layout.n_nodes)
{
}

bool ActiveSet::choose(const Subset &unsolved, const Subset &coupled, unsigned int rings,
                       Indices &nodes)
{
  const double most_local = most_local_share * mpi::sum(coupled.size(), layout.comm);
  const auto is_most = [&](std::size_t count) { return mpi::sum(count, layout.comm) > most_local; };

  chosen = unsolved;
  Indices domain_boundary = chosen.list(), next;
  std::size_t count = domain_boundary.size();
  bool global = is_most(count);
  for (unsigned int ring = 0; ring < rings && !global; ++ring)
  {
    layout.exchange(
        1, [&](unsigned int node, unsigned int) { return chosen.contains(node) ? 1 : 0; },
        [&](unsigned int ghost, unsigned int, double is_chosen)
        {
          if (is_chosen != 0)
            domain_boundary.push_back(ghost);
        });
    next.clear();
    for (const unsigned int node : domain_boundary)
      for (const unsigned int other : neighbours[node])
        if (coupled.contains(other) && !chosen.contains(other))
        {
          chosen.insert(other);
          next.push_back(other);
        }
    count += next.size();
    domain_boundary.swap(next);
    global = is_most(count);
  }
  if (global)
    chosen.insert(coupled);
  chosen.list(nodes);
  Assert(nodes.empty() || layout.is_owned(nodes.back()), ExcMessage("A ghost has no equations."));
  return global;
}
} // namespace dwe
