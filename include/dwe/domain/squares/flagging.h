#pragma once

#include <dwe/adaptivity/marking.h>
#include <dwe/discretization/square_forest.h>

#include <unordered_set>

namespace dwe
{
/// The squares that are to have children in the next mesh. With each square, the set has all of its
/// ancestors.
class RefinedSquares
{
public:
  RefinedSquares() = default;

  /// Takes those that the @p flags on the owned cells of the @p mesh ask for, and that the other
  /// ranks' leads reach here. No square lies more than @p most_levels below its root. Collective.
  RefinedSquares(const Flags &flags, const Mesh &mesh, unsigned int most_levels);

  void insert(SquareId id);
  bool contains(const SquareId &id) const { return keys.count(id.key()) > 0; }

  /// Flags the leaves of the @p mesh for one round of refinement and coarsening, and returns
  /// whether any rank's will change. Collective.
  bool flag(const Flags &flags, const Mesh &mesh, SquareForest<2> &forest) const;

  /// Refines the forest's leaves, as often as it takes, until none is in the set. Collective.
  void refine_all(SquareForest<2> &forest) const;

private:
  /// A Flags::Lead with its level in the quadtrees.
  struct Lead
  {
    Segment path;
    double radius;
    unsigned int level;
  };

  void insert_within(const SquareId &id, unsigned int level);
  void insert_along(const Lead &lead, const SquareLayout &layout, const SquareId &id);

  unsigned int most_levels = 0;
  std::unordered_set<std::uint64_t> keys;
};
} // namespace dwe
