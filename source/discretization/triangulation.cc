#include <dwe/base/ranks.h>
#include <dwe/discretization/triangulation.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/grid/tria_description.h>

namespace dwe
{
std::unique_ptr<dealii::Triangulation<2>> make_triangulation(const Patch &patch)
{
  const Mesh &mesh = *patch.mesh;
  dealii::TriangulationDescription::Description<2, 2> parts;
  for (const Point &vertex : mesh.vertices)
    parts.coarse_cell_vertices.emplace_back(vertex.x - mesh.vertices[0].x,
                                            vertex.y - mesh.vertices[0].y);
  parts.coarse_cells.reserve(mesh.cells.size());
  for (const Mesh::Cell &cell : mesh.cells)
    parts.coarse_cells.emplace_back(3).vertices.assign(cell.vertices.begin(), cell.vertices.end());

  if (ranks::count() == 1)
  {
    auto serial = std::make_unique<dealii::Triangulation<2>>();
    serial->create_triangulation(parts.coarse_cell_vertices, parts.coarse_cells, {});
    return serial;
  }

  parts.comm = MPI_COMM_WORLD;
  parts.settings = dealii::TriangulationDescription::default_setting;
  parts.smoothing = dealii::Triangulation<2>::none;
  parts.cell_infos.resize(1);
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
  {
    parts.coarse_cell_index_to_coarse_cell_id.push_back(patch.cells.global[c]);
    auto &info = parts.cell_infos[0].emplace_back();
    info.id = dealii::CellId(patch.cells.global[c], std::vector<std::uint8_t>()).to_binary<2>();
    info.subdomain_id = info.level_subdomain_id = patch.cells.owner[c];
    info.manifold_id = dealii::numbers::flat_manifold_id;
    info.manifold_line_ids.fill(dealii::numbers::flat_manifold_id);
  }
  auto distributed =
      std::make_unique<dealii::parallel::fullydistributed::Triangulation<2>>(MPI_COMM_WORLD);
  distributed->create_triangulation(parts);
  return distributed;
}
} // namespace dwe
