#pragma once

#include <dwe/discretization/partition.h>

#include <deal.II/grid/tria.h>

namespace dwe
{
/// The patch as deal.II's triangulation, fully distributed under MPI. Cells and their corners keep
/// their order. Coordinates count from the first vertex, to spare the digits of a map's.
std::unique_ptr<dealii::Triangulation<2>> make_triangulation(const Patch &patch);
} // namespace dwe
