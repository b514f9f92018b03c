#pragma once

#include <dwe/base/indices.h>
#include <dwe/mesh/mesh.h>
#include <dwe/parameters/settings.h>

#include <functional>
#include <optional>

/// Where a bank or a breakline is a weir. A gap or a channel through it is none.
namespace dwe
{
/// An embankment's sides begin within this distance of its middle, in m. That covers a motorway.
constexpr double widest_half_crest = 20;

/// Whether a place on an edge stands above the ground on both its sides, within @p reach. @p ground
/// is asked for points on the left, which is side 0, and on the right; it may know none.
bool is_crest(const Segment &edge, double fraction, double level, double reach,
              const std::function<std::optional<double>(unsigned int side, const Point &)> &ground);

/// Returns the sides that follow a breakline along a crest, as 3 cell + side, ascending. A mesh
/// with a subgrid has none.
Indices find_crest_sides(const Mesh &mesh);

/// A planar square's side that stands for a breakline with a crest. No vertex lies on the line, so
/// the bed cannot show that.
struct Sill
{
  unsigned int cell, side;
  std::array<double, 2> levels; ///< The crest's levels at the side's two ends.
  bool is_weir;
  double width; ///< The line's length over the side's.
};

/// Returns the sills of a mesh of squares, in ascending order of cell and side.
std::vector<Sill> find_sills(const Settings &settings, const Mesh &squares);
} // namespace dwe
