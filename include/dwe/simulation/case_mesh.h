#pragma once

#include <dwe/base/archive.h>
#include <dwe/base/notes.h>
#include <dwe/physics/problem.h>

namespace dwe
{
/// The case's first mesh, with the terrain inside its cells if that is on. A generated mesh is then
/// made again, to follow the banks that were found.
///
/// @p identity gets what a checkpoint must share with the case. A run that resumes passes its
/// @p checkpoint, and keeps the spacing and the banks that it had.
Mesh make_case_mesh(const Problem &problem, const Archive *checkpoint, Archive &identity,
                    Notes &notes);

/// The spacing of the mesh's subgrid as a case file gives it.
std::string show_subgrid(const Mesh &mesh);

/// Problem::narrowest_stream, for a stream that is as wide as the terrain's detail.
double narrowest_stream(const Mesh &mesh);
} // namespace dwe
