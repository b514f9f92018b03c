#pragma once

#include <dwe/base/notes.h>
#include <dwe/physics/problem.h>
#include <dwe/state/state.h>

namespace dwe
{
/// Fills the fields of a @p state's pools from a @p checkpoint of before the pools: the water, the
/// rain in its sheets and hollows, and the soil's memory. In the end they hold the @p volume that
/// the checkpoint's balance has. A mesh of triangles must be whole. Collective.
void pour_into_pools(const Problem &problem, const Archive &checkpoint, double volume,
                     MPI_Comm comm, State &state, Notes &notes);
} // namespace dwe
