#include <dwe/schemes/dg/mesh_loop_assembly.h>
#include <dwe/schemes/term_input.h>

#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/meshworker/mesh_loop.h>

namespace dwe
{
namespace MeshWorker = dealii::MeshWorker;

namespace
{

/// A cell's solution as the unknowns of one side of a dual number.
template <typename Number>
std::array<Number, 3> as_unknowns(const Corners &v, unsigned int side)
{
  return {Number::unknown(v[0], side, 0), Number::unknown(v[1], side, 1),
          Number::unknown(v[2], side, 2)};
}

/// The number of a cell's side that begins one of deal.II's faces or subfaces.
unsigned int side_on_face(const Mesh &mesh, unsigned int node, unsigned int face,
                          unsigned int subface = no_subface)
{
  return mesh.squares ? side_on_face(mesh.squares->cells[node], face, subface) : face;
}

template <int dim>
auto cells_in(const Discretization<dim> &discretization, const Subset &nodes)
{
  using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;
  return dealii::filter_iterators(
      discretization.dof_handler.active_cell_iterators(), [&](const Iterator &cell)
      { return discretization.has_node(cell) && nodes.contains(discretization.node_of(cell)); });
}
} // namespace

template <int dim>
MeshLoopAssembly<dim>::MeshLoopAssembly(const Scheme &scheme,
                                        const Discretization<dim> &discretization)
    : DgAssembly(scheme), discretization(discretization), sample_scratch(discretization), gauss(2),
      changed_cells(cells.size()), affected_cells(cells.size()), local(scheme, couplings())
{
  const Settings::Discretization &method = scheme.problem.settings.discretization;
  for (const std::string &name : method.terms)
    added_terms.push_back(terms().create(name, method.options));
}

template <int dim>
std::vector<LocalResiduals::Coupling> MeshLoopAssembly<dim>::couplings() const
{
  std::vector<LocalResiduals::Coupling> all;
  all.reserve(offline_data.faces.size());
  for (const FaceGeometry &face : offline_data.faces)
    all.push_back({face.cells, face.boundary, is_outflow(all.size())});
  return all;
}

template <int dim>
void MeshLoopAssembly<dim>::extrapolate(const Subset &moved, const std::vector<double> &change)
{
  for (const unsigned int node : moved.list())
    extrapolate_cell(node, scheme.layout.at(change, node));
  local.extrapolate(moved, change);
}

template <int dim>
void MeshLoopAssembly<dim>::evaluate(const Indices &changed, Linearization new_linearization)
{
  linearization = new_linearization;
  changed_cells.clear();
  affected_cells.clear();
  for (const unsigned int node : changed)
  {
    changed_cells.insert(node);
    for (const unsigned int other : scheme.neighbours[node])
      affected_cells.insert(other);
  }
  affected_cells.insert(changed_cells);

  // A face weighs the gradients of its two cells by their conveyances, so all cells come first.
  assemble_cells();
  assemble_faces();
}

template <int dim>
void MeshLoopAssembly<dim>::assemble_cells()
{
  const auto worker = [this](const Iterator &cell, ScratchData<dim> &scratch, CellCopyData &copy)
  { cell_worker(cell, scratch, copy); };
  const auto copier = [this](const CellCopyData &copy)
  {
    cells[copy.node] = copy.state;
    local.of_nodes[copy.node] = copy.residual;
    active_cells.set(copy.node, copy.state.active);
  };
  MeshWorker::mesh_loop(cells_in(discretization, changed_cells), worker, copier, sample_scratch,
                        CellCopyData(),
                        MeshWorker::assemble_own_cells | MeshWorker::assemble_ghost_cells);
}

template <int dim>
void MeshLoopAssembly<dim>::assemble_faces()
{
  const auto at_boundary = [this](const Iterator &cell, unsigned int f, ScratchData<dim> &scratch,
                                  FaceCopyData &copy) { boundary_worker(cell, f, scratch, copy); };
  const auto between_cells = [this](const Iterator &cell, unsigned int f, unsigned int sf,
                                    const Iterator &neighbor, unsigned int nf, unsigned int nsf,
                                    ScratchData<dim> &scratch, FaceCopyData &copy) {
    face_worker({cell, f, sf}, {neighbor, nf, nsf}, scratch, copy);
  };

  // The boundary of a domain of squares also runs through the triangulation, along the cells
  // outside the domain.
  const auto in_cell = [this](const Iterator &cell, ScratchData<dim> &scratch, FaceCopyData &copy)
  {
    for (const unsigned int f : cell->face_indices())
      if (!cell->at_boundary(f))
        boundary_worker(cell, f, scratch, copy);
  };
  const auto copier = [this](const FaceCopyData &copy)
  {
    for (const auto &[face, residual] : copy)
      local.of_couplings[face] = residual;
  };
  MeshWorker::mesh_loop(
      cells_in(discretization, affected_cells), in_cell, copier, sample_scratch, FaceCopyData(),
      MeshWorker::assemble_own_cells | MeshWorker::assemble_boundary_faces |
          MeshWorker::assemble_own_interior_faces_once | MeshWorker::assemble_ghost_faces_both,
      at_boundary, between_cells);
}

/// The unknowns are nodal, so v is its own level set, and their shape values are barycentric
/// coordinates.
template <int dim>
auto MeshLoopAssembly<dim>::wet_points(const std::array<CellNumber, dofs_per_cell> &v,
                                       double threshold) const -> std::vector<WetPoint>
{
  QuadratureGenerator<dim, CellNumber> quadrature_generator(gauss, discretization.shape);
  quadrature_generator.generate(v, threshold);
  std::vector<WetPoint> points;
  for (const auto &point : quadrature_generator.get_wet_quadrature())
    points.push_back({point.lambda, point.weight, point.interpolate(v)});
  return points;
}

/// The integral of K c(H) G^(gamma - 1) grad u . grad w over the wet part.
template <int dim>
void MeshLoopAssembly<dim>::cell_worker(const Iterator &cell, ScratchData<dim> &scratch,
                                        CellCopyData &copy) const
{
  const dealii::FEValues<dim> &fe_values = scratch.fe_values;
  scratch.fe_values.reinit(cell);
  const unsigned int node = copy.node = discretization.node_of(cell);
  const auto v = as_unknowns<CellNumber>(values(node), 0);
  const Corners &bed = offline_data.mesh.cells[node].bed;
  const auto slope = [&](const Point &direction)
  {
    return derivative(scratch, fe_values, v, direction) +
           derivative(scratch, fe_values, bed, direction);
  };
  const dg::Vector<CellNumber> gradient{slope({1, 0}), slope({0, 1})};

  CellState &state = copy.state;
  classify(node, {gradient.x.value, gradient.y.value}, scratch.area(), state);
  copy.residual.active = state.active;
  if (!state.active)
    return;
  state.secant = cells[node].secant;
  const double secant = state.secant.update(state.slope, form.friction, linearization, state.pond);

  const double K = conductivity(node);
  for (const WetPoint &point : wet_points(v, form.threshold()))
  {
    const CellNumber conveyance = dg::conveyance(form, point.depth);
    const CellNumber diffusivity = dg::diffusivity(form, K, conveyance, gradient, secant);
    const dg::Vector<CellNumber> flux{diffusivity * gradient.x, diffusivity * gradient.y};
    const CellNumber JxW = scratch.area() * point.weight;
    for (const unsigned int i : fe_values.dof_indices())
    {
      const dealii::Tensor<1, dim> &grad_w = fe_values.shape_grad(i, 0);
      copy.residual.diffusion[i] += (flux.x * grad_w[0] + flux.y * grad_w[1]) * JxW;
    }

    state.conveyance += point.weight * conveyance;
    state.diffusivity += point.weight.value * diffusivity.value;
    state.flux.x += point.weight * flux.x;
    state.flux.y += point.weight * flux.y;
  }

  copy.residual.diffusion = scratch.for_unknowns(copy.residual.diffusion);
  if (!added_terms.empty())
    add_cell_terms(scratch, node, v, gradient, copy.residual);
}

/// The integral of K c(H upwind) G^(gamma - 1) (D [w] - theta {grad w . n} [u]) over the face.
template <int dim>
void MeshLoopAssembly<dim>::face_worker(const FaceOfCell<Iterator> &here,
                                        const FaceOfCell<Iterator> &there,
                                        ScratchData<dim> &scratch, FaceCopyData &copy) const
{
  if (!discretization.has_node(there.cell))
    return;
  const unsigned int node = discretization.node_of(here.cell);
  const unsigned int face =
      offline_data.cells[node]
          .faces[side_on_face(offline_data.mesh, node, here.face, here.subface)];
  const auto [first, second] = offline_data.faces[face].cells;
  if (second == no_index || (!changed_cells.contains(first) && !changed_cells.contains(second)))
    return;
  FaceResidual &result = copy.emplace_back(face, FaceResidual()).second;
  if (!cells[first].active && !cells[second].active)
    return;

  reinit_interface(scratch, here, there);
  const FaceView<dim> view(scratch, offline_data.faces[face]);
  const std::array<dg::Side<FaceNumber>, 2> sides{side_of(view, 0), side_of(view, 1)};
  const Linear<double> first_bed = view.trace(0, offline_data.mesh.cells[first].bed),
                       second_bed = view.trace(1, offline_data.mesh.cells[second].bed);
  const std::array<double, 2> bed_step{second_bed.first - first_bed.first,
                                       second_bed.last - first_bed.last};

  Secant &secant = result.secant = local.of_couplings[face].secant.for_evaluation(linearization);
  const bool pond = cells[first].pond || cells[second].pond;
  const auto secant_at = [&](const Point &gradient)
  { return secant.update(gradient, form.friction, linearization, pond); };

  if (scheme.is_crest(face))
    test_flux(view, flux_over_crest(face, sides, bed_step, secant_at), result);
  else
    test_flux(view,
              dg::edge_flux(form, sides[0], sides[1], true, bed_step, penalties[face], secant_at),
              result);
  if (!added_terms.empty())
    add_face_terms(view, sides, result);
}

template <int dim>
void MeshLoopAssembly<dim>::boundary_worker(const Iterator &cell, unsigned int f,
                                            ScratchData<dim> &scratch, FaceCopyData &copy) const
{
  const unsigned int node = discretization.node_of(cell);
  if (!changed_cells.contains(node))
    return;

  // A square's face may be two sides, which have the same normal.
  const FacesOfCell &own = offline_data.cells[node].faces;
  const unsigned int first = side_on_face(offline_data.mesh, node, f);
  const bool is_halved = !is_corner(cell_side(offline_data.mesh, node, first).ends[1]);
  for (unsigned int side = first; side <= first + (is_halved ? 1 : 0); ++side)
    if (opening_of(own[side]) != nullptr)
    {
      scratch.fe_interface_values.reinit(cell, f);
      assemble_opening(own[side], scratch, copy.emplace_back(own[side], FaceResidual()).second);
    }
}

/// Assembles a face on an open boundary. A given depth is treated as the second side of a face
/// between cells; an outflow gives the integral of its law times w. Supplies do not depend on the
/// solution, and belong to the Forcing.
template <int dim>
void MeshLoopAssembly<dim>::assemble_opening(unsigned int face, const ScratchData<dim> &scratch,
                                             FaceResidual &result) const
{
  const Forcing::Opening &opening = *opening_of(face);
  const FaceView<dim> view(scratch, offline_data.faces[face]);
  const unsigned int node = view.face.cells[0];
  const dg::Side<FaceNumber> inside = side_of(view, 0);
  Secant &secant = result.secant = local.of_couplings[face].secant.for_evaluation(linearization);
  const auto secant_at = [&](const Point &gradient)
  { return secant.update(gradient, form.friction, linearization, cells[node].pond); };

  if (opening.kind == BoundaryCondition::Kind::outflow)
    return test_flux(view, outflow_flux(opening, inside.v), result);
  const dg::Side<FaceNumber> outside{
      {outside_value(opening, 0), outside_value(opening, 1)}, {}, {}, {}};
  test_flux(view, dg::edge_flux(form, inside, outside, false, {}, penalties[face], secant_at),
            result);
}

/// The traces of one of the face's cells.
template <int dim>
dg::Side<DgAssembly::FaceNumber> MeshLoopAssembly<dim>::side_of(const FaceView<dim> &view,
                                                                unsigned int side) const
{
  const unsigned int node = view.face.cells[side];
  const Point normal = view.normal(), tangent{-normal.y, normal.x};
  const auto slope = [&](const auto &f, const Point &direction)
  { return derivative(view.scratch, view.fe_iv.get_fe_face_values(side), f, direction); };

  const auto v = as_unknowns<FaceNumber>(values(node), side);
  const Corners &bed = offline_data.mesh.cells[node].bed;
  const Point bed_slope{slope(bed, normal), slope(bed, tangent)};
  const CellState &state = cells[node];
  return {view.trace(side, v),
          {slope(v, normal) + bed_slope.x, slope(v, tangent) + bed_slope.y},
          bed_slope,
          {state.conveyance.value, side, state.conveyance.d[0]},
          state.wet_throughout,
          conductivity(node)};
}

/// Multiplies a face's flux with each test function. [w] is linear along the face,
/// so the flux's moments at the two ends give that integral exactly.
template <int dim>
void MeshLoopAssembly<dim>::test_flux(const FaceView<dim> &view,
                                      const dg::EdgeFlux<FaceNumber> &flux,
                                      FaceResidual &result) const
{
  result.active = flux.active;
  result.residual = view.template for_unknowns<FaceNumber>(
      [&](unsigned int i)
      {
        const Linear<double> jump = view.jump_in_shape_values(i);
        return view.length() * (flux.moments[0] * jump.first + flux.moments[1] * jump.last -
                                flux.symmetry * (view.fe_iv.average_of_shape_gradients(i, 0) *
                                                 view.fe_iv.normal(0)));
      });
}

template <int dim>
void MeshLoopAssembly<dim>::add_cell_terms(const ScratchData<dim> &scratch, unsigned int node,
                                           const std::array<CellNumber, dofs_per_cell> &v,
                                           const dg::Vector<CellNumber> &gradient,
                                           CellResidual &result) const
{
  const Mesh &mesh = offline_data.mesh;
  const Regularization &regularization = form.friction.regularization;
  WetCell cell{scheme.forcing->time,
               {},
               mesh.gradient(node, mesh.cells[node].bed),
               {gradient.x, gradient.y},
               {}};
  for (const unsigned int i : scratch.fe_values.dof_indices())
    cell.shape_gradients[i] = to_point(scratch.fe_values.shape_grad(i, 0));
  cell.shape_gradients = scratch.for_unknowns(cell.shape_gradients);

  for (const WetPoint &point : wet_points(v, regularization.delta_1))
  {
    const auto &[a, b, c] = point.lambda;
    cell.points.push_back({mesh.point(node, {a.value, b.value, c.value}),
                           form.friction.flowing_depth(point.depth), scratch.area() * point.weight,
                           point.lambda});
  }

  for (const auto &term : added_terms)
    term->add_cell(cell, result.added);
}

template <int dim>
void MeshLoopAssembly<dim>::add_face_terms(const FaceView<dim> &view,
                                           const std::array<dg::Side<FaceNumber>, 2> &sides,
                                           FaceResidual &result) const
{
  const Segment line = cell_side(offline_data.mesh, view.face.cells[0], view.face.sides[0]).segment;
  WetFace face = face_between(scheme, view.face.cells);
  face.normal = view.normal();
  face.length = view.length();
  const auto add_point =
      [&](unsigned int side, const FaceNumber &s, const FaceNumber &weight, const FaceNumber &depth)
  {
    WetFace::QuadraturePoint &point = face.points[side].emplace_back();
    point.position = line.at(s.value);
    point.depth = form.friction.flowing_depth(depth);
    point.JxW = view.length() * weight;
    point.jump_in_shape_values = view.template for_unknowns<FaceNumber>(
        [&](unsigned int i) {
          return (1 - s) * view.jump_in_shape_values(i).first +
                 s * view.jump_in_shape_values(i).last;
        });
    result.active = true;
  };
  for (unsigned int side = 0; side < 2; ++side)
  {
    Interval<FaceNumber> wet;
    wet.keep(sides[side].v, 1, form.friction.regularization.delta_1);
    wet.integrate([&](const FaceNumber &s, const FaceNumber &weight)
                  { add_point(side, s, weight, sides[side].v(s)); });
  }
  for (const auto &term : added_terms)
    term->add_face(face, result.residual);
}

template class MeshLoopAssembly<2>;

std::unique_ptr<Assembly> make_mesh_loop_assembly(const Scheme &scheme,
                                                  const Discretization<2> &discretization)
{

  return std::make_unique<MeshLoopAssembly<2>>(scheme, discretization);
}
} // namespace dwe
