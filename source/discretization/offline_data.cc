#include <dwe/discretization/offline_data.h>
#include <dwe/discretization/scratch_data.h>

#include <deal.II/meshworker/mesh_loop.h>

namespace dwe
{
namespace
{
struct CopyData
{
  unsigned int node = no_index;
  CellGeometry cell{};
  std::vector<FaceGeometry> faces;

  /// No worker is called on the artificial cell that a rank without cells has.
  bool has_cell() const { return node != no_index; }
};

/// The corner whose shape function is one at this end of the face.
template <int dim>
unsigned char corner_at(const dealii::FEFaceValuesBase<dim> &fe_face_values, unsigned int end)
{
  unsigned char corner = 0;
  while (fe_face_values.shape_value(corner, end) < 0.5)
    ++corner;
  return corner;
}

/// The face on which the scratch data are initialized.
template <int dim>
FaceGeometry measure_face(const ScratchData<dim> &scratch, const std::array<unsigned int, 2> &cells)
{
  const dealii::FEInterfaceValues<dim> &fe_iv = scratch.fe_interface_values;
  FaceGeometry face{cells, {}, Mesh::no_boundary, to_point(fe_iv.normal(0)), scratch.length()};
  for (unsigned int side = 0; side < face.n_sides(); ++side)
    for (unsigned int end = 0; end < 2; ++end)
      face.corners[side][end] = corner_at(fe_iv.get_fe_face_values(side), end);
  if (face.corners[0][1] != (face.corners[0][0] + 1) % 3)
    for (auto &corners : face.corners)
      std::swap(corners[0], corners[1]);

  const std::vector<Mesh::Cell> &ground = scratch.discretization.mesh->cells;
  face.boundary = ground[cells[0]].boundary[face.corners[0][0]];
  Assert(!face.is_interior() || ground[cells[0]].vertices[face.corners[0][0]] ==
                                    ground[cells[1]].vertices[face.corners[1][0]],
         ExcMessage("The two sides disagree on a face's ends."));
  return face;
}
} // namespace

template <int dim>
OfflineData<dim>::OfflineData(const Discretization<dim> &discretization)
    : mesh(*discretization.mesh), cell_layout(discretization.cell_layout),
      vertex_layout(discretization.vertex_layout), cells(cell_layout.n_nodes)
{
  using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;
  using Scratch = ScratchData<dim>;

  const auto boundary_worker =
      [&](const Iterator &cell, unsigned int f, Scratch &scratch, CopyData &copy)
  {
    scratch.fe_interface_values.reinit(cell, f);
    copy.faces.push_back(measure_face(scratch, {discretization.node_of(cell), no_index}));
  };

  const auto face_worker = [&](const Iterator &cell, unsigned int f, unsigned int /*subface*/,
                               const Iterator &neighbor, unsigned int nf,
                               unsigned int /*neighbor_subface*/, Scratch &scratch, CopyData &copy)
  {
    copy.faces.push_back(measure_face(scratch, reinit_interface(scratch, cell, f, neighbor, nf)));
  };

  const auto cell_worker = [&](const Iterator &cell, Scratch &scratch, CopyData &copy)
  {
    scratch.fe_values.reinit(cell);
    copy.node = discretization.node_of(cell);
    copy.cell.area = scratch.area();
    Assert(copy.cell.area > 0, ExcMessage("Cells must be counter-clockwise."));
    for (const unsigned int i : scratch.fe_values.dof_indices())
      copy.cell.gradients[i] = to_point(scratch.fe_values.shape_grad(i, 0));

    // mesh_loop() passes over the faces that touch no owned cell.
    for (unsigned int f = 0; f < cell->n_faces() && cell->is_ghost(); ++f)
      if (cell->at_boundary(f))
        boundary_worker(cell, f, scratch, copy);
      else if (const Iterator neighbor = cell->neighbor(f); neighbor->is_ghost() && cell < neighbor)
        face_worker(cell, f, 0, neighbor, cell->neighbor_of_neighbor(f), 0, scratch, copy);
  };

  const auto copier = [&](const CopyData &copy)
  {
    if (!copy.has_cell())
      return;
    cells[copy.node].area = copy.cell.area;
    cells[copy.node].gradients = copy.cell.gradients;
    for (const FaceGeometry &face : copy.faces)
    {
      // Both cells are counter-clockwise, so they pass along the face in opposite directions.
      for (unsigned int side = 0; side < face.n_sides(); ++side)
        cells[face.cells[side]].faces[face.corners[side][side]] = faces.size();
      faces.push_back(face);
    }
  };

  namespace MeshWorker = dealii::MeshWorker;
  faces.reserve(discretization.triangulation->n_active_faces());
  MeshWorker::mesh_loop(discretization.dof_handler.begin_active(), discretization.dof_handler.end(),
                        cell_worker, copier, Scratch(discretization), CopyData(),
                        MeshWorker::assemble_own_cells | MeshWorker::assemble_ghost_cells |
                            MeshWorker::assemble_boundary_faces |
                            MeshWorker::assemble_own_interior_faces_once |
                            MeshWorker::assemble_ghost_faces_both,
                        boundary_worker, face_worker);
  Assert(cells.empty() || faces.size() == discretization.triangulation->n_active_faces(),
         ExcMessage("Each face must be visited once."));
}

template class OfflineData<2>;
} // namespace dwe
