#pragma once

#include <dwe/base/indices.h>
#include <dwe/mesh/mesh.h>
#include <dwe/schemes/state.h>

namespace dwe
{
/// Cells of the old and of the new mesh that cover the same ground. On one side there is only one.
struct Family
{
  Indices before, after;
  bool still = false; ///< In or beside water at rest.
};

/// Copies the bed and the state of a family that is one cell on both sides, with the same ground.
/// Returns false for any other.
bool copy_if_unchanged(const Family &family, const Mesh &old_mesh, const WholeState &old_state,
                       Mesh &mesh, WholeState &state);

/// Moves the water of a family to its new cells on the fine terrain, with its level and its volume.
///
/// Other cells have other samples, so the same level holds a slightly different volume. Moving
/// water is raised or lowered to keep it. Under still water the new cells' beds move instead.
void transfer_on_fine_terrain(const Family &family, const Mesh &old_mesh,
                              const WholeState &old_state, Mesh &mesh, WholeState &state);
} // namespace dwe
