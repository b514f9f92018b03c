#pragma once

#include <dwe/schemes/finite_volume/voronoi_geometry.h>
#include <dwe/schemes/scheme.h>

namespace dwe
{
/// The scheme must have its areas, neighbours and forcing, and must outlive these parts.
std::unique_ptr<Storage> make_voronoi_storage(Scheme &scheme, const VoronoiGeometry &geometry);
std::unique_ptr<Assembly> make_voronoi_assembly(const Scheme &scheme,
                                                const VoronoiGeometry &geometry);
} // namespace dwe
