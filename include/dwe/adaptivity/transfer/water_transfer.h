#pragma once

#include <dwe/adaptivity/families.h>
#include <dwe/base/indices.h>
#include <dwe/physics/problem.h>
#include <numeric>

namespace dwe
{
/// Nodes of the old and of the new mesh that hold the same water.
struct Group
{
  /// Makes the group of a family's cells.
  static Group of_cells(const Family &family)
  {
    const auto list = [](const CellRange &cells)
    {
      Indices all(cells.size());
      std::iota(all.begin(), all.end(), cells.first);
      return all;
    };
    return {list(family.before), list(family.after)};
  }

  Indices before, after;
};

/// Moves the water of one mesh to the next, family by family. Volume is conserved, depth stays
/// non-negative, and a lake stays at rest. On other ground the same level holds another volume, so
/// the level of moving water gives way, and the ground under still water; see doc/adaptivity.md.
class WaterTransfer
{
public:
  /// The water on the old mesh.
  struct Source
  {
    const Mesh &mesh;
    const double *solution;

    /// For each owned cell, whether it lies in or beside water at rest, which a change of the bed
    /// would set moving.
    std::vector<bool> still;

    /// Up to this mean depth, water is too little to have a level.
    double film;
  };

  virtual ~WaterTransfer() = default;

  /// Returns whether one surface can stand for the water of these old cells, which fill an
  /// ancestor.
  virtual bool may_coarsen(const CellRange &cells) const = 0;

  /// Sets the solution of the changed @p families' new nodes, and returns the groups of those. The
  /// new cells come with the terrain's ground, and leave with that which the water allows.
  virtual std::vector<Group> move(const std::vector<Family> &families, Mesh &mesh,
                                  double *solution) const = 0;
};

/// These two make the transfer between planar beds, and the one on the fine terrain.
std::unique_ptr<WaterTransfer> make_planar_transfer(const Problem &problem,
                                                    WaterTransfer::Source source);
std::unique_ptr<WaterTransfer> make_fine_transfer(WaterTransfer::Source source);
} // namespace dwe
