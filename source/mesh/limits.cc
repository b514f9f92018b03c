#include <dwe/base/format.h>
#include <dwe/mesh/limits.h>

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
} // namespace dwe
