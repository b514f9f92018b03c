#include <dwe/discretization/corner_functions.h>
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
  face.sides = {face.corners[0][0], face.corners[1][1]};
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
      vertex_layout(discretization.vertex_layout), pool_layout(discretization.pool_layout()),
      cells(cell_layout.n_nodes)
{
  mesh.squares ? measure_squares(discretization) : measure_triangles(discretization);
}

template <int dim>
void OfflineData<dim>::measure_triangles(const Discretization<dim> &discretization)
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
    copy.faces.push_back(
        measure_face(scratch, reinit_interface<dim, Iterator>(scratch, {cell, f}, {neighbor, nf})));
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
        cells[face.cells[side]].faces.list[face.sides[side]] = faces.size();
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

  corner_vertices.reserve(cell_layout.n_owned);
  for (unsigned int c = 0; c < cell_layout.n_owned; ++c)
    corner_vertices.push_back(
        {mesh.cells[c].vertices[0], mesh.cells[c].vertices[1], mesh.cells[c].vertices[2]});
}

/// A square's geometry is known without FEValues. The mesh loop finds which squares meet, hanging
/// faces included.
template <int dim>
void OfflineData<dim>::measure_squares(const Discretization<dim> &discretization)
{
  using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;
  const std::vector<Square> &squares = mesh.squares->cells;

  // A side has the number most_sides x node + side. This gives for each the side that faces it.
  Indices twins(most_sides * squares.size(), no_index);
  using Pairs = std::vector<std::array<unsigned int, 2>>;
  struct NoScratch
  {
  };
  const auto cell_worker = [&](const Iterator &cell, NoScratch &, Pairs &)
  {
    if (!discretization.has_node(cell))
      return;
    const unsigned int c = discretization.node_of(cell);
    // These turn our corners and sides, which run counter-clockwise, into deal.II's.
    constexpr std::array<unsigned int, 4> vertex_of{0, 1, 3, 2}, face_of{2, 1, 3, 0};
    for (unsigned int k = 0; k < 4; ++k)
      corner_vertices[c][k] = vertex_layout.node_of(cell->vertex_dof_index(vertex_of[k], 0, 0));

    const auto hangs = [&](unsigned int corner, unsigned int side)
    {
      const unsigned int f = face_of[side];
      if (cell->at_boundary(f) || !cell->neighbor_is_coarser(f) ||
          !discretization.has_node(cell->neighbor(f)))
        return false;
      // The far end is the parent's corner, which the neighbour has on its opposite side.
      const unsigned int far_end = vertex_of[corner] ^ (f < 2 ? 1U : 2U);
      corner_vertices[c][corner] =
          vertex_layout.node_of(cell->neighbor(f)->vertex_dof_index(far_end, 0, 0));
      return true;
    };
    const unsigned int shared = vertex_of[squares[c].id.column % 2 + 2 * (squares[c].id.row % 2)],
                       before = (shared + 3) % 4;
    hanging_kinds[c] =
        CornerFunctions::hanging(shared, hangs((shared + 1) % 4, shared), hangs(before, before));
  };
  const auto face_worker = [&](const Iterator &cell, unsigned int f, unsigned int sf,
                               const Iterator &neighbor, unsigned int nf, unsigned int nsf,
                               NoScratch &, Pairs &pairs)
  {
    if (!discretization.has_node(cell) || !discretization.has_node(neighbor))
      return;
    const unsigned int here = discretization.node_of(cell),
                       there = discretization.node_of(neighbor);
    if (const unsigned int side = side_on_face(squares[here], f, sf);
        squares[here].sides[side].beyond == Square::Beyond::cell)
      pairs.push_back(
          {most_sides * here + side, most_sides * there + side_on_face(squares[there], nf, nsf)});
  };
  const auto copier = [&](const Pairs &pairs)
  {
    for (const auto &[first, second] : pairs)
    {
      twins[first] = second;
      twins[second] = first;
    }
  };
  namespace MeshWorker = dealii::MeshWorker;
  corner_vertices.resize(cell_layout.n_owned);
  hanging_kinds.resize(cell_layout.n_owned);
  const dealii::DoFHandler<dim> &dof_handler = discretization.continuous_dof_handler;
  MeshWorker::mesh_loop(
      dof_handler.begin_active(), dof_handler.end(), cell_worker, copier, NoScratch(), Pairs(),
      MeshWorker::assemble_own_cells | MeshWorker::assemble_own_interior_faces_once |
          MeshWorker::assemble_ghost_faces_both,
      {}, face_worker);

  // The faces follow their cells along the Z-curve, whatever order the loop has had.
  faces.reserve(2 * squares.size() + squares.size() / 8);
  for (unsigned int c = 0; c < squares.size(); ++c)
  {
    const Point sides = mesh.squares->grid.sides_at(squares[c].id.level);
    cells[c].area = mesh.area(c);
    for (unsigned int i = 0; i < 3; ++i)
      cells[c].gradients[i] = {frame::corners[i].x / (2 * sides.x),
                               frame::corners[i].y / (2 * sides.y)};
    cells[c].faces.count = squares[c].n_sides;
    for (unsigned int k = 0; k < squares[c].n_sides; ++k)
    {
      const unsigned int twin = twins[most_sides * c + k],
                         other = twin == no_index ? no_index : twin / most_sides;
      const Square::Side &side = squares[c].sides[k];
      Assert(twin != no_index || side.beyond != Square::Beyond::cell || !cell_layout.is_owned(c),
             ExcMessage("Each face must be visited."));
      if (other != no_index && cell_layout.whole_index[other] < cell_layout.whole_index[c])
        continue;

      const Point way = square_boundary[side.ends[1] - first_of_square] -
                        square_boundary[side.ends[0] - first_of_square];
      FaceGeometry face{{c, other},
                        {side.ends, {}},
                        side.boundary,
                        1 / norm(way) * Point{way.y, -way.x},
                        0.5 * std::abs(dot(way, sides)),
                        {BoundaryPoint(k), BoundaryPoint(twin % most_sides)}};
      if (face.is_interior())
      {
        const std::array<BoundaryPoint, 2> &theirs = squares[other].sides[face.sides[1]].ends;
        face.corners[1] = {theirs[1], theirs[0]};
      }
      for (unsigned int s = 0; s < face.n_sides(); ++s)
        cells[face.cells[s]].faces.list[face.sides[s]] = faces.size();
      faces.push_back(face);
    }
  }
}

template class OfflineData<2>;
} // namespace dwe
