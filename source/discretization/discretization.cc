#include <dwe/discretization/discretization.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/part.h>
#include <dwe/subgrid/subgrid.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/tria_description.h>

namespace dwe
{
namespace
{
using dealii::CellId;
using dealii::DoFHandler;
using dealii::FiniteElement;
using dealii::Triangulation;
namespace DoFTools = dealii::DoFTools;
namespace TriangulationDescription = dealii::TriangulationDescription;

/// Cells, vertices and corners keep the patch's order.
template <int dim>
std::unique_ptr<Triangulation<dim>> make_triangulation(const Patch &patch, MPI_Comm comm)
{
  const Mesh &mesh = *patch.mesh;
  TriangulationDescription::Description<dim, dim> description;
  for (const Point &vertex : mesh.vertices)
    description.coarse_cell_vertices.emplace_back(vertex.x - mesh.vertices[0].x,
                                                  vertex.y - mesh.vertices[0].y);
  description.coarse_cells.reserve(mesh.cells.size());
  for (const Mesh::Cell &cell : mesh.cells)
    description.coarse_cells.emplace_back(3).vertices.assign(cell.vertices.begin(),
                                                             cell.vertices.end());

  if (mpi::n_ranks(comm) == 1)
  {
    auto serial = std::make_unique<Triangulation<dim>>();
    serial->create_triangulation(description.coarse_cell_vertices, description.coarse_cells, {});
    return serial;
  }

  description.comm = comm;
  description.settings = TriangulationDescription::default_setting;
  description.smoothing = Triangulation<dim>::none;
  description.cell_infos.resize(1);
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
  {
    description.coarse_cell_index_to_coarse_cell_id.push_back(patch.whole_cells[c]);
    auto &info = description.cell_infos[0].emplace_back();
    info.id = CellId(patch.whole_cells[c], std::vector<std::uint8_t>()).to_binary<dim>();
    info.subdomain_id = info.level_subdomain_id = patch.cell_owners[c];
    info.manifold_id = dealii::numbers::flat_manifold_id;
    info.manifold_line_ids.fill(dealii::numbers::flat_manifold_id);
  }
  auto distributed = std::make_unique<dealii::parallel::fullydistributed::Triangulation<dim>>(comm);
  distributed->create_triangulation(description);
  return distributed;
}

template <int dim>
NodeLayout distribute_dofs(DoFHandler<dim> &dof_handler, const FiniteElement<dim> &fe,
                           unsigned int block, MPI_Comm comm)
{
  dof_handler.distribute_dofs(fe);
  return {dof_handler.locally_owned_dofs(), DoFTools::extract_locally_relevant_dofs(dof_handler),
          block, comm};
}

Indices inverted(const Indices &permutation)
{
  Indices inverse(permutation.size());
  for (unsigned int k = 0; k < permutation.size(); ++k)
    inverse[permutation[k]] = k;
  return inverse;
}

/// @p mesh with its cells and vertices moved to these places.
std::shared_ptr<Mesh> reordered(const Mesh &mesh, const Indices &cells, const Indices &vertices)
{
  auto result = std::make_shared<Mesh>(mesh);
  for (unsigned int k = 0; k < vertices.size(); ++k)
    result->vertices[vertices[k]] = mesh.vertices[k];
  for (unsigned int c = 0; c < cells.size(); ++c)
  {
    Mesh::Cell &cell = result->cells[cells[c]] = mesh.cells[c];
    for (unsigned int &vertex : cell.vertices)
      vertex = vertices[vertex];
  }
  if (mesh.subgrid)
    result->subgrid = std::make_shared<Subgrid>(mesh.subgrid->part(inverted(cells)));
  return result;
}
} // namespace

template <int dim>
Discretization<dim>::Discretization(const Patch &patch, MPI_Comm comm)
    : shape(CellShape::triangle),
      origin(patch.mesh->vertices.empty() ? Point{} : patch.mesh->vertices[0]),
      triangulation(make_triangulation<dim>(patch, comm)),
      fe(std::make_unique<dealii::FE_SimplexDGP<dim>>(1)),
      continuous_fe(std::make_unique<dealii::FE_SimplexP<dim>>(1)),
      mapping(std::make_unique<dealii::MappingFE<dim>>(*continuous_fe)),
      dof_handler(*triangulation), continuous_dof_handler(*triangulation),
      cell_layout(distribute_dofs(dof_handler, *fe, fe->n_dofs_per_cell(), comm)),
      vertex_layout(distribute_dofs(continuous_dof_handler, *continuous_fe, 1, comm)),
      cell_nodes(triangulation->n_active_cells(), no_index)
{
  AssertDimension(cell_layout.n_nodes, patch.mesh->cells.size());
  AssertDimension(vertex_layout.n_nodes, patch.mesh->vertices.size());

  std::vector<dealii::types::global_dof_index> dofs(fe->n_dofs_per_cell());
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (!cell->is_artificial())
    {
      cell->get_dof_indices(dofs);
      const unsigned int node = cell_layout.node_of(dofs[0]);
      Assert(dofs.front() == cell_layout.dof_of(node) && dofs.back() == dofs[0] + dofs.size() - 1,
             ExcMessage("A cell's unknowns must be consecutive."));
      cell_nodes[cell->active_cell_index()] = node;
      cell_layout.whole_index[node] = patch.whole_cells[cell->active_cell_index()];
    }

  Indices vertex_nodes(patch.mesh->vertices.size());
  for (const auto &cell : continuous_dof_handler.active_cell_iterators())
    if (!cell->is_artificial())
      for (const unsigned int i : cell->vertex_indices())
      {
        const unsigned int vertex = cell->vertex_index(i);
        AssertDimension(vertex, patch.mesh->cells[cell->active_cell_index()].vertices[i]);
        vertex_nodes[vertex] = vertex_layout.node_of(cell->vertex_dof_index(i, 0));
        vertex_layout.whole_index[vertex_nodes[vertex]] = patch.whole_vertices[vertex];
      }

  if (mpi::n_ranks(comm) == 1 && std::is_sorted(vertex_nodes.begin(), vertex_nodes.end()))
  {
    set_mesh(patch.mesh);
    return;
  }
  const std::shared_ptr<Mesh> local =
      reordered(*patch.mesh, {cell_nodes.begin(), cell_nodes.begin() + patch.mesh->cells.size()},
                vertex_nodes);
  if (mpi::n_ranks(comm) > 1)
    local->part = describe_part(*local, cell_layout.n_owned, cell_layout.whole_index, comm);
  set_mesh(local);
}

template <int dim>
void Discretization<dim>::set_mesh(std::shared_ptr<const Mesh> local)
{
  mesh = std::move(local);
  if (mesh->subgrid)
    pools.emplace(NodeLayout::of_pools(cell_layout, *mesh));
}

template void Discretization<2>::set_mesh(std::shared_ptr<const Mesh>);
template Discretization<2>::Discretization(const Patch &, MPI_Comm);
} // namespace dwe
