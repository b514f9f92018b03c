#pragma once

#include <dwe/base/archive.h>
#include <dwe/base/notes.h>
#include <dwe/physics/problem.h>
#include <dwe/subgrid/banks/bank.h>

/// The steps toward a case's first mesh that both shapes take. On squares they are collective.
namespace dwe
{
/// Returns the settings with the terrain that the @p checkpoint was computed on, if there is one.
Settings as_saved(Settings settings, const Archive *checkpoint, Notes &notes);

/// Returns the banks of the checkpoint, or else those of the terrain if they are wanted.
std::vector<Bank> choose_banks(const Settings &settings, const Mesh &mesh, double spacing,
                               const Archive *checkpoint, Notes &notes);

void describe_subgrid(double spacing, const Notes &of_banks, Notes &notes);

/// Returns the spacing of a subgrid as a case file gives it.
std::string show_spacing(double spacing);
} // namespace dwe
