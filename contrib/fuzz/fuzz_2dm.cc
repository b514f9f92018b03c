#include "fuzz.h"

#include <dwe/mesh/readers/mesh_file.h>

#include <cmath>

namespace
{
void check_2dm(std::string_view bytes)
{
  using dwe::fuzz::require;
  const dwe::MeshFile mesh = dwe::parse_2dm(bytes, "input");
  for (const auto &[point, z] : mesh.nodes)
    require(std::isfinite(point.x) && std::isfinite(point.y) && std::isfinite(z),
            "coordinates are finite");
  for (const auto &element : mesh.elements)
    for (unsigned int i = 0; i < element.n_nodes; ++i)
      require(element.nodes.at(i) < mesh.nodes.size(), "an element's nodes exist");
  for (const auto &region : mesh.regions)
    for (const unsigned int element : region.elements)
      require(element < mesh.elements.size(), "a region's elements exist");
  for (const auto &curve : mesh.curves)
    for (const auto &[from, to] : curve.edges)
      require(from < mesh.nodes.size() && to < mesh.nodes.size(), "a curve's nodes exist");
}
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
  return dwe::fuzz::attempt(data, size, check_2dm);
}
