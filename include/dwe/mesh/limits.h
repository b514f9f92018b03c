#pragma once

#include <dwe/parameters/settings.h>

namespace dwe
{
constexpr double most_cells = 20e6;
/// Gmsh takes about a kilobyte a cell.
constexpr double most_generated_cells = 5e6;

/// Adaptivity may halve a cell's size so often. One cell then has up to 65,536 descendants.
constexpr unsigned int most_adaptive_levels = 8;

/// About how many triangles with sides of @p size cover an area.
double cells_to_cover(double area, double size);

/// Throws InputError if @p cells, as the key at @p path asks for them, are too many, before or
/// after the case's refinements.
void check_cell_count(double cells, const std::string &path, const Settings &settings);

/// Refuses a Size or a zone's Mesh size from areas alone, before any work is done on the shapes.
void check_sizes(const std::vector<Polygon> &outline, double size, const Settings &settings);
} // namespace dwe
