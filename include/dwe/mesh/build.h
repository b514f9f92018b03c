#pragma once

#include <dwe/base/notes.h>
#include <dwe/mesh/mesh.h>
#include <dwe/parameters/settings.h>

namespace dwe
{
/// The case's mesh: read or generated, refined, with bed, friction, zones and boundaries in place,
/// Delaunay if finite volumes need it, and numbered along a Hilbert curve.
/// The limit on cells counts Verification::levels - 1 further refinements.
Mesh build_mesh(const Settings &settings, Notes &notes);
} // namespace dwe
