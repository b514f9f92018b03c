#pragma once

#include <dwe/base/archive.h>
#include <dwe/base/packer.h>
#include <dwe/mesh/ground.h>

namespace dwe
{
/// A bank stands at least this high over the ground on both sides, and a channel lies as deep, in
/// m. That is twice a kerb, and above the noise of a laser survey.
constexpr double least_relief = 0.25;

/// An embankment, wall or road in the terrain, from one end or junction to the next.
struct Bank
{
  Line line;                 ///< Along its crest, pixel by pixel.
  std::vector<double> crest; ///< The level at each of those points.
  Line course;               ///< The same line with only the corners that a mesh should follow.
};

/// The ridges that a cell of this mesh could straddle, so that water would pass through them. A
/// formula is searched at this @p spacing, and a raster at its pixels. The ranks of a mesh of
/// squares share the search, and all get the banks.
std::vector<Bank> find_banks(const Settings &settings, const Mesh &mesh, double spacing,
                             Notes &notes);

Geometry courses_of(const std::vector<Bank> &banks);

/// Lists the longest banks among the facts.
void describe(const std::vector<Bank> &banks, Notes &notes);

/// A checkpoint keeps the banks, since its mesh was made to follow them.
void save(const std::vector<Bank> &banks, Archive &checkpoint);
std::vector<Bank> load_banks(const Archive &checkpoint);

/// For other ranks.
void pack_banks(const std::vector<Bank> &banks, Packer &pack);
std::vector<Bank> unpack_banks(Unpacker &unpack);
} // namespace dwe
