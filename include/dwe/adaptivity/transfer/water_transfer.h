#pragma once

#include <dwe/adaptivity/families.h>
#include <dwe/physics/problem.h>

namespace dwe
{
/// Moves the water of one mesh to the next, family by family. Volume is conserved, depth stays
/// non-negative, and a lake stays at rest. A new cell cannot hold the same volume under the same
/// level on any bed, so the bed moves with the water; doc/adaptivity.md has the rules.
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

  /// Sets the solution of the family's new cells. They come with the terrain's beds, and leave with
  /// those that the water allows.
  virtual void move(const Family &family, Mesh &mesh, double *solution) const = 0;
};

/// These two make the transfer between planar beds, and the one on the fine terrain.
std::unique_ptr<WaterTransfer> make_planar_transfer(const Problem &problem,
                                                    WaterTransfer::Source source);
std::unique_ptr<WaterTransfer> make_fine_transfer(WaterTransfer::Source source);
} // namespace dwe
