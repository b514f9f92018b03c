#pragma once

#include <dwe/mesh/mesh.h>
#include <dwe/physics/problem.h>

namespace dwe
{
/// The case's water at the start.
class InitialWater
{
public:
  InitialWater(const Settings &settings, const Mesh &mesh);

  /// Returns v at a cell's corners, which is negative where a level lies below the bed.
  Corners at_corners(unsigned int c) const;

  /// The v of the DG schemes. A depth that varies in space is projected, since nodal values would
  /// double the error.
  std::vector<double> linear_in_cells(const Problem &problem) const;

  /// The v of each pool of the fine terrain.
  std::vector<double> in_pools(const Problem &problem) const;

  double greatest_depth(unsigned int c) const;

private:
  std::vector<Corners> pools_of_cell(unsigned int c) const;
  std::vector<Corners> with_given_depth(unsigned int c) const;

  const Field *level(unsigned int c) const { return levels[mesh.cells[c].region]; }
  std::optional<double> level_at(unsigned int c, unsigned int corner) const;
  bool has_whole_level(unsigned int c) const;
  bool is_projected(unsigned int c) const;
  double depth(const Point &point) const;

  const Settings &settings;
  const Mesh &mesh;
  std::vector<const Field *> levels; ///< The initial level in each region, or null.
};
} // namespace dwe
