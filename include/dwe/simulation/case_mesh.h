#pragma once

#include <dwe/base/archive.h>
#include <dwe/base/notes.h>
#include <dwe/physics/problem.h>
#include <dwe/subgrid/banks/bank.h>

namespace dwe
{
/// The case's first mesh of triangles, with the terrain inside its cells if that is on. A generated
/// mesh is then made again, to follow the banks that were found.
///
/// @p identity gets what a checkpoint must share with the case. A run that resumes passes its
/// @p checkpoint, and keeps the spacing and the banks that it had.
Mesh make_case_mesh(const Problem &problem, const Archive *checkpoint, Archive &identity,
                    Notes &notes);

// Its steps that squares take too. For those they are collective.

/// The settings with the terrain that the checkpoint was computed on.
Settings as_saved(Settings settings, const Archive &checkpoint, Notes &notes);

/// Those of the checkpoint, or of the terrain if they are wanted.
std::vector<Bank> choose_banks(const Settings &settings, const Mesh &mesh, double spacing,
                               const Archive *checkpoint, Notes &notes);

/// Fills in the @p identity, and throws InputError if the checkpoint has another.
void identify(const Settings &settings, const Mesh &mesh, double spacing,
              const std::vector<Bank> &banks, const Archive *checkpoint, Archive &identity);

void describe_subgrid(double spacing, const Notes &of_banks, Notes &notes);

/// The spacing of a subgrid as a case file gives it.
std::string show_spacing(double spacing);

/// Problem::narrowest_stream, for a stream that is as wide as the terrain's detail.
double narrowest_stream(const Mesh &mesh);
} // namespace dwe
