#include <dwe/base/format.h>
#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/mesh/limits.h>

#include <algorithm>

namespace dwe
{
double cells_to_cover(double area, double size)
{
  return area / (std::sqrt(3.) / 4 * size * size);
}

void check_cell_count(double cells, const std::string &path, const Settings &settings)
{
  const auto check = [&](const std::string &key, const std::string &remedy)
  {
    if (!(cells <= most_cells))
      throw InputError(settings.origin(key),
                       key + " would give about " + show(cells, 2) + " cells; the limit is " +
                           show(most_cells / 1e6) + " million",
                       remedy);
  };
  check(path, "Use a coarser mesh, and a Zone with a Mesh size where detail matters.");
  cells *= std::pow(4., settings.mesh.refinements);
  check("Mesh/Refinements", "Each refinement gives four times the cells: use fewer.");
  cells *= std::pow(4., settings.verification.levels - 1.);
  check("Verification/Levels", "Each level has four times the cells: use fewer.");
}

void check_sizes(const std::vector<Polygon> &outline, double size, const Settings &settings)
{
  const PolygonIndex domain(outline);
  const auto inside = [&](const Point &point) { return !domain.containing(point).empty(); };
  // At most this much goes to later zones that have a size of their own, or are holes.
  double taken = 0;
  const auto check = [&](double covered, double wanted, const std::string &key)
  { check_cell_count(cells_to_cover(std::max(covered - taken, 0.), wanted), key, settings); };

  for (auto zone = settings.zones.rbegin(); zone != settings.zones.rend(); ++zone)
  {
    const std::vector<Polygon> &polygons = zone->location.geometry.polygons;
    if (zone->mesh_size && !zone->hole)
    {
      double within = zone->location.all ? area(outline) : 0;
      for (const Polygon &polygon : polygons)
        if (std::all_of(polygon.outer.begin(), polygon.outer.end(), inside))
          within += area(polygon);
      check(std::min(within, area(outline)), *zone->mesh_size, "Zone " + zone->name + "/Mesh size");
    }
    if (zone->mesh_size || zone->hole)
      taken += area(zone->location.all ? outline : polygons);
  }
  check(area(outline), size, "Mesh/Size");
}
} // namespace dwe
