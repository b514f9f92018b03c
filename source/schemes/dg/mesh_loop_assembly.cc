#include <dwe/schemes/dg/mesh_loop_assembly.h>
#include <dwe/schemes/dg/mesh_loop_sums.template.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/meshworker/mesh_loop.h>

namespace dwe
{
namespace MeshWorker = dealii::MeshWorker;

namespace
{
/// The value at point q of the finite element function with these coefficients.
template <int dim, typename Number>
Number value_at(const dealii::FEValuesBase<dim> &fe_values,
                const std::array<Number, dim + 1> &coefficients, unsigned int q)
{
  Number sum = 0;
  for (const unsigned int i : fe_values.dof_indices())
    sum += fe_values.shape_value(i, q) * coefficients[i];
  return sum;
}

/// Its derivative in a direction. That of a constant is exactly zero, so a lake stays at rest.
template <int dim, typename Number>
Number derivative(const dealii::FEValuesBase<dim> &fe_values,
                  const std::array<Number, dim + 1> &coefficients, const Point &direction)
{
  Number sum = 0;
  for (const unsigned int i : fe_values.dof_indices())
    sum +=
        dot(to_point(fe_values.shape_grad(i, 0)), direction) * (coefficients[i] - coefficients[0]);
  return sum;
}

/// A cell's solution as the unknowns of one side of a dual number.
template <typename Number>
std::array<Number, 3> as_unknowns(const Corners &v, unsigned int side)
{
  return {Number::unknown(v[0], side, 0), Number::unknown(v[1], side, 1),
          Number::unknown(v[2], side, 2)};
}

/// Which of a face's residuals belongs to one of FEInterfaceValues' unknowns.
template <int dim>
unsigned int residual_index(const dealii::FEInterfaceValues<dim> &fe_iv, unsigned int i)
{
  const auto [first, second] = fe_iv.interface_dof_to_dof_indices(i);
  return first != dealii::numbers::invalid_unsigned_int ? first : dim + 1 + second;
}

/// Whether the scratch data's points run along the face against OfflineData's.
template <int dim>
bool is_reversed(const ScratchData<dim> &scratch, const FaceGeometry &face)
{
  return scratch.fe_interface_values.get_fe_face_values(0).shape_value(face.corners[0][0], 0) < 0.5;
}

template <int dim>
auto cells_in(const Discretization<dim> &discretization, const Subset &nodes)
{
  using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;
  return dealii::filter_iterators(
      discretization.dof_handler.active_cell_iterators(), [&](const Iterator &cell)
      { return !cell->is_artificial() && nodes.contains(discretization.node_of(cell)); });
}
} // namespace

template <int dim>
MeshLoopAssembly<dim>::MeshLoopAssembly(const Scheme &scheme,
                                        const Discretization<dim> &discretization)
    : DgAssembly(scheme), discretization(discretization), sample_scratch(discretization), gauss(2),
      changed_cells(cells.size()), affected_cells(cells.size()), cell_residuals(cells.size()),
      face_residuals(offline_data.faces.size())
{
  const Settings::Discretization &method = scheme.problem.settings.discretization;
  for (const std::string &name : method.terms)
    added_terms.push_back(terms().create(name, method.options));
  setup_system();
}

template <int dim>
void MeshLoopAssembly<dim>::setup_system()
{
  const dealii::DoFHandler<dim> &dof_handler = discretization.dof_handler;
  dealii::DynamicSparsityPattern pattern(
      dealii::DoFTools::extract_locally_relevant_dofs(dof_handler));
  dealii::DoFTools::make_flux_sparsity_pattern(dof_handler, pattern);
  jacobian.reinit(dof_handler.locally_owned_dofs(), pattern, scheme.layout.comm);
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
  affected_cells.keep_below(scheme.layout.n_owned);

  // A face weighs the gradients of its two cells by their conveyances, so all cells come first.
  assemble_cells();
  assemble_faces();
  assemble_jacobian();
}

template <int dim>
void MeshLoopAssembly<dim>::assemble_cells()
{
  const auto worker = [this](const Iterator &cell, ScratchData<dim> &scratch, CellCopyData &copy)
  { cell_worker(cell, scratch, copy); };
  const auto copier = [this](const CellCopyData &copy)
  {
    cells[copy.node] = copy.state;
    cell_residuals[copy.node] = copy.residual;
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
  const auto between_cells = [this](const Iterator &cell, unsigned int f, unsigned int /*subface*/,
                                    const Iterator &neighbor, unsigned int nf,
                                    unsigned int /*neighbor_subface*/, ScratchData<dim> &scratch,
                                    FaceCopyData &copy)
  { face_worker(cell, f, neighbor, nf, scratch, copy); };
  const auto copier = [this](const FaceCopyData &copy)
  {
    for (const auto &[face, residual] : copy)
      face_residuals[face] = residual;
  };
  MeshWorker::mesh_loop(
      cells_in(discretization, affected_cells), {}, copier, sample_scratch, FaceCopyData(),
      MeshWorker::assemble_boundary_faces | MeshWorker::assemble_own_interior_faces_once |
          MeshWorker::assemble_ghost_faces_both,
      at_boundary, between_cells);
}

/// The element is nodal, so v is its own level set, and the shape values are barycentric
/// coordinates. On the fine terrain the samples are the points.
template <int dim>
auto MeshLoopAssembly<dim>::wet_points(unsigned int node,
                                       const std::array<CellNumber, dofs_per_cell> &v,
                                       double threshold) const -> std::vector<WetPoint>
{
  std::vector<WetPoint> points;
  if (subgrid == nullptr)
  {
    QuadratureGenerator<dim, CellNumber> quadrature_generator(gauss);
    quadrature_generator.generate(v, threshold);
    for (const auto &point : quadrature_generator.get_wet_quadrature())
      points.push_back({point.lambda, point.weight, point.interpolate(v), 1});
    return points;
  }
  for (const Sample &sample : subgrid->cells[node]->relief.samples())
    if (const ValueAndSlope depth = sample.depth(values(node)); depth.value > threshold)
    {
      const auto [a, b, c] = sample.lambda();
      points.push_back({{a, b, c},
                        double{sample.weight},
                        chain(depth.value, depth.slope, a * v[0] + b * v[1] + c * v[2]),
                        sample.conductivity});
    }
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
  { return derivative(fe_values, v, direction) + derivative(fe_values, bed, direction); };
  const dg::Vector<CellNumber> gradient{slope({1, 0}), slope({0, 1})};

  CellState &state = copy.state;
  classify(node, {gradient.x.value, gradient.y.value}, scratch.area(), state);
  if (!state.active)
    return;
  state.secant = cells[node].secant;
  const double secant = state.secant.update(state.slope, form.friction, linearization, state.pond);

  const double K = conductivity(node);
  for (const WetPoint &point : wet_points(node, v, form.threshold()))
  {
    const CellNumber conveyance = point.conductivity * dg::conveyance(form, point.depth);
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

  if (!added_terms.empty())
    add_cell_terms(scratch, node, v, gradient, copy.residual);
}

/// The integral of K c(H upwind) G^(gamma - 1) (D [w] - theta {grad w . n} [u]) over the face.
template <int dim>
void MeshLoopAssembly<dim>::face_worker(const Iterator &cell, unsigned int f,
                                        const Iterator &neighbor, unsigned int nf,
                                        ScratchData<dim> &scratch, FaceCopyData &copy) const
{
  const unsigned int here = discretization.node_of(cell), there = discretization.node_of(neighbor);
  if (!changed_cells.contains(here) && !changed_cells.contains(there))
    return;
  auto &[face, result] = copy.emplace_back(offline_data.cells[here].faces[f], FaceResidual());
  if (!cells[here].active && !cells[there].active)
    return;

  const dealii::FEInterfaceValues<dim> &fe_iv = scratch.fe_interface_values;
  const std::array<unsigned int, 2> nodes = reinit_interface(scratch, cell, f, neighbor, nf);
  const std::array<dg::Side<FaceNumber>, 2> sides{side_of(scratch, 0, nodes[0]),
                                                  side_of(scratch, 1, nodes[1])};
  const auto bed = [&](unsigned int side, unsigned int end) {
    return value_at(fe_iv.get_fe_face_values(side), offline_data.mesh.cells[nodes[side]].bed, end);
  };

  Secant &secant = result.secant = face_residuals[face].secant;
  const bool pond = cells[here].pond || cells[there].pond;
  const auto secant_at = [&](const Point &gradient)
  { return secant.update(gradient, form.friction, linearization, pond); };
  const std::array<double, 2> bed_step{bed(1, 0) - bed(0, 0), bed(1, 1) - bed(0, 1)};
  if (subgrid != nullptr)
    test_flux(scratch,
              sampled_flux(face, sides[0], sides[1], is_reversed(scratch, offline_data.faces[face]),
                           secant_at),
              1, result);
  else if (scheme.is_crest(face))
    test_flux(scratch, dg::crest_flux(form, sides[0], sides[1], bed_step, secant_at), 1, result);
  else
    test_flux(scratch,
              dg::edge_flux(form, sides[0], sides[1], true, bed_step, scratch.length(), secant_at),
              harmonic_mean(conductivity(here), conductivity(there)), result);
  if (!added_terms.empty())
    add_face_terms(scratch, face, sides, result);
}

/// The same with a given depth as the second side, or the integral of a law's outflow times w.
/// Supplies do not depend on the solution, and belong to the Forcing.
template <int dim>
void MeshLoopAssembly<dim>::boundary_worker(const Iterator &cell, unsigned int f,
                                            ScratchData<dim> &scratch, FaceCopyData &copy) const
{
  const unsigned int node = discretization.node_of(cell);
  const unsigned int face = offline_data.cells[node].faces[f];
  const Forcing::Opening *const opening = opening_of(face);
  if (opening == nullptr || !changed_cells.contains(node))
    return;

  scratch.fe_interface_values.reinit(cell, f);
  const dg::Side<FaceNumber> inside = side_of(scratch, 0, node);
  FaceResidual &result = copy.emplace_back(face, FaceResidual()).second;
  Secant &secant = result.secant = face_residuals[face].secant;
  const auto secant_at = [&](const Point &gradient)
  { return secant.update(gradient, form.friction, linearization, cells[node].pond); };
  if (subgrid != nullptr)
    return test_flux(
        scratch,
        sampled_flux(face, inside, {}, is_reversed(scratch, offline_data.faces[face]), secant_at),
        1, result);
  if (opening->kind == BoundaryCondition::Kind::outflow)
    return test_flux(scratch, outflow_flux(*opening, inside.v), 1, result);

  Corners given{};
  for (unsigned int end = 0; end < 2; ++end)
    given[opening->unknowns[end] % dofs_per_cell] = outside_value(*opening, end);
  const auto &fe_face_values = scratch.fe_interface_values.get_fe_face_values(0);
  const dg::Side<FaceNumber> outside{
      {value_at(fe_face_values, given, 0), value_at(fe_face_values, given, 1)}, {}, {}, {}};
  test_flux(scratch, dg::edge_flux(form, inside, outside, false, {}, scratch.length(), secant_at),
            conductivity(node), result);
}

/// The traces of one cell on the face on which the scratch data are initialized.
template <int dim>
dg::Side<DgAssembly::FaceNumber> MeshLoopAssembly<dim>::side_of(const ScratchData<dim> &scratch,
                                                                unsigned int side,
                                                                unsigned int node) const
{
  const auto &fe_values = scratch.fe_interface_values.get_fe_face_values(side);
  const Point normal = to_point(scratch.fe_interface_values.normal(0));
  const Point tangent{-normal.y, normal.x};
  const auto v = as_unknowns<FaceNumber>(values(node), side);
  const Corners &bed = offline_data.mesh.cells[node].bed;
  const Point bed_slope{derivative(fe_values, bed, normal), derivative(fe_values, bed, tangent)};
  const CellState &state = cells[node];
  return {{value_at(fe_values, v, 0), value_at(fe_values, v, 1)},
          {derivative(fe_values, v, normal) + bed_slope.x,
           derivative(fe_values, v, tangent) + bed_slope.y},
          bed_slope,
          {state.conveyance.value, side, state.conveyance.d[0]},
          state.wet_throughout};
}

/// Multiplies a face's flux, times @p scale, with each test function. [w] is linear along the face,
/// so the flux's moments at the two ends give that integral exactly.
template <int dim>
void MeshLoopAssembly<dim>::test_flux(const ScratchData<dim> &scratch,
                                      const dg::EdgeFlux<FaceNumber> &flux, double scale,
                                      FaceResidual &result) const
{
  const dealii::FEInterfaceValues<dim> &fe_iv = scratch.fe_interface_values;
  result.active = flux.active;
  for (unsigned int i = 0; i < fe_iv.n_current_interface_dofs(); ++i)
    result.residual[residual_index(fe_iv, i)] =
        scale * scratch.length() *
        (flux.moments[0] * fe_iv.jump_in_shape_values(i, 0) +
         flux.moments[1] * fe_iv.jump_in_shape_values(i, 1) -
         flux.symmetry * (fe_iv.average_of_shape_gradients(i, 0) * fe_iv.normal(0)));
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

  for (const WetPoint &point : wet_points(node, v, regularization.delta_1))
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
void MeshLoopAssembly<dim>::add_face_terms(const ScratchData<dim> &scratch, unsigned int f,
                                           const std::array<dg::Side<FaceNumber>, 2> &sides,
                                           FaceResidual &result) const
{
  const dealii::FEInterfaceValues<dim> &fe_iv = scratch.fe_interface_values;
  const auto position_of_end = [&](unsigned int end)
  {
    const auto &fe_values = fe_iv.get_fe_face_values(0);
    return offline_data.mesh.point(offline_data.faces[f].cells[0],
                                   {fe_values.shape_value(0, end), fe_values.shape_value(1, end),
                                    fe_values.shape_value(2, end)});
  };
  const Segment line{position_of_end(0), position_of_end(1)};

  WetFace face{scheme.forcing->time, to_point(fe_iv.normal(0)), {}};
  const auto add_point =
      [&](unsigned int side, const FaceNumber &s, const FaceNumber &weight, const FaceNumber &depth)
  {
    WetFace::QuadraturePoint &point = face.points[side].emplace_back();
    point.position = line.at(s.value);
    point.depth = form.friction.flowing_depth(depth);
    point.JxW = scratch.length() * weight;
    for (unsigned int i = 0; i < fe_iv.n_current_interface_dofs(); ++i)
      point.jump_in_shape_values[residual_index(fe_iv, i)] =
          (1 - s) * fe_iv.jump_in_shape_values(i, 0) + s * fe_iv.jump_in_shape_values(i, 1);
    result.active = true;
  };
  for (unsigned int side = 0; side < 2 && subgrid == nullptr; ++side)
  {
    Interval<FaceNumber> wet;
    wet.keep(sides[side].v, 1, form.friction.regularization.delta_1);
    wet.integrate([&](const FaceNumber &s, const FaceNumber &weight)
                  { add_point(side, s, weight, sides[side].v(s)); });
  }
  const dg::Crossings wet = subgrid != nullptr
                                ? crossings(f, is_reversed(scratch, offline_data.faces[f]))
                                : dg::Crossings();
  for (unsigned int k = 0; k < wet.size(); ++k)
    for (unsigned int side = 0; side < 2; ++side)
      if (const ValueAndSlope depth = wet[k].sample->depth_over_foot(wet[k].heights[side]);
          depth.value > form.friction.regularization.delta_1)
        add_point(side, wet[k].s, double{wet[k].sample->weight},
                  chain(depth.value, depth.slope, sides[side].v(wet[k].s)));

  for (const auto &term : added_terms)
    term->add_face(face, result.residual);
}

template class MeshLoopAssembly<2>;

std::unique_ptr<Assembly> make_mesh_loop_assembly(const Scheme &scheme,
                                                  const Discretization<2> &discretization)
{
  mpi::start(); // For Trilinos.
  return std::make_unique<MeshLoopAssembly<2>>(scheme, discretization);
}
} // namespace dwe
