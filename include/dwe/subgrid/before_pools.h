#pragma once

#include <dwe/base/archive.h>
#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/subgrid/subgrid.h>

#include <optional>
#include <string>
#include <vector>

/// Checkpoints of formats 1 and 2 have one water surface in each cell of the fine terrain, and
/// meshes that follow the banks which were found in it.
namespace dwe
{
/// The spacing of the subgrid, or 0. The first release did not write this entry. It had no subgrid,
/// and did not read a breakline's z.
inline const std::string spacing_entry = "terrain/subgrid";
/// The value of `Terrain/Banks` with which the pools were cut.
inline const std::string divide_entry = "terrain/least divide";

/// Returns whether the checkpoint is on the fine terrain, and has no pools.
bool is_before_pools(const Archive &checkpoint);

/// Returns one @p part of each of a checkpoint's banks: its "line" along the crest, or the "course"
/// that the mesh follows.
std::vector<Line> saved_banks(const Archive &checkpoint, const std::string &part);
/// Copies the banks' courses, for a later checkpoint on the same mesh.
void save_courses(const std::vector<Line> &courses, Archive &checkpoint);

/// Gives the one water of a cell to its pools.
class FormerWater
{
public:
  /// The @p mesh must outlive this.
  FormerWater(const Archive &checkpoint, const Mesh &mesh);

  /// Returns the cell's mean depth, from what a row of "maps/histories" has as its `deepest`.
  double mean_depth(unsigned int cell, double deepest) const;
  /// Returns the v of each pool, for the cell's @p surface and its @p mean_depth, if that is known.
  /// The water lay on one side of the banks, and the pools on the others are dry.
  std::vector<Corners> in_pools(unsigned int cell, const Corners &surface,
                                std::optional<double> mean_depth) const;

private:
  const Mesh &mesh;
  const SegmentIndex banks;
};
} // namespace dwe
