#pragma once

#include <dwe/data/rasters/pixels.h>

namespace dwe::input
{
/// Returns the height of a narrow ridge that runs into a gap of a terrain on two opposite sides of
/// this @p position, which is a column and a row. A flood wall that is tied into a building must
/// not open because the survey has no data for the building.
///
/// Both the result and @p least_height, by which a ridge stands out, are in the pixels' numbers.
std::optional<double> ridge_across_gap(const Pixels &pixels, const Point &position,
                                       double least_height);
} // namespace dwe::input
