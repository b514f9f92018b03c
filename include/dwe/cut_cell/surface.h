#pragma once

#include <dwe/cut_cell/cell_storage.h>
#include <dwe/cut_cell/moments.h>

/// The water surface bed + v of one cell.
namespace dwe
{
/// The highest level over the part of the cell where v exceeds @p least_depth; -infinity if there
/// is no such part.
double highest_level(const Corners &v, const Corners &bed, CellShape shape, double least_depth = 0);

/// Returns the v of a horizontal surface with this mean depth.
Corners horizontal_surface(const Corners &bed, double mean_depth, const CellStorage &storage);

/// Turns the surface toward the horizontal, with its volume kept, until it is nowhere above
/// @p ceiling. The result is horizontal if even that is higher.
Corners lowered_to(const Corners &v, const Corners &bed, double ceiling,
                   const CellStorage &storage);
} // namespace dwe
