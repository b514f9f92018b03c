#include <dwe/base/batches.h>
#include <dwe/schemes/dg/table_assembly.h>

namespace dwe
{
namespace
{
/// Fewer faces than this take less time than handing them to another thread.
constexpr std::size_t faces_a_task = 100;

/// The derivatives of a cell's three shape functions in a direction.
Lanes shape_derivatives(const CellGeometry &cell, const Point &direction)
{
  const auto &[a, b, c] = cell.gradients;
  return direction.x * Lanes{a.x, b.x, c.x, 0} + direction.y * Lanes{a.y, b.y, c.y, 0};
}

DWE_KERNEL void evaluate_cells(TableAssembly &assembly, const unsigned int *first,
                               const unsigned int *last, Linearization linearization)
{
  for (; first != last; ++first)
    assembly.evaluate_cell(*first, linearization);
}

DWE_KERNEL void evaluate_faces(TableAssembly &assembly, const unsigned int *first,
                               const unsigned int *last, Linearization linearization)
{
  for (; first != last; ++first)
    assembly.evaluate_face(*first, linearization);
}
} // namespace

TableAssembly::TableAssembly(const Scheme &scheme)
    : DgAssembly(scheme), tables(cells.size()), faces(offline_data.faces.size()),
      symmetry(form.published ? faces.size() : 0), stale(faces.size())
{
  const Mesh &mesh = offline_data.mesh;
  for (unsigned int c = 0; c < tables.size(); ++c)
  {
    const Corners &bed = mesh.cells[c].bed;
    const std::array<Point, 3> &gradients = offline_data.cells[c].gradients;
    tables[c].bed_slope = (bed[1] - bed[0]) * gradients[1] + (bed[2] - bed[0]) * gradients[2];
    tables[c].conductivity = form.friction.mean_conductivity(mesh.cells[c].friction);
  }

  for (unsigned int f = 0; f < faces.size(); ++f)
  {
    const FaceGeometry &face = offline_data.faces[f];
    for (unsigned int end = 0; end < 2 && face.is_interior(); ++end)
      faces[f].bed_step[end] =
          at_boundary_point(mesh.cells[face.cells[1]].bed, face.corners[1][end]) -
          at_boundary_point(mesh.cells[face.cells[0]].bed, face.corners[0][end]);
  }
}

void TableAssembly::evaluate(const Indices &changed, Linearization linearization)
{
  const NodeLayout &layout = scheme.layout;
  stale.clear();
  Batches(changed).for_each_range(
      [&](const unsigned int *first, const unsigned int *last)
      {
        evaluate_cells(*this, first, last, linearization);
        for (; first != last; ++first)
        {
          const unsigned int c = *first;
          active_cells.set(c, cells[c].active);
          for (const unsigned int f : offline_data.cells[c].faces)
            if (const auto &sides = offline_data.faces[f].cells;
                layout.is_owned(c) || layout.is_owned(std::min(sides[0], sides[1])))
              stale.insert_shared(f);
        }
      });
  stale.list(stale_faces);
  parallel_for(stale_faces.size(), faces_a_task,
               [&](std::size_t begin, std::size_t end) {
                 evaluate_faces(*this, stale_faces.data() + begin, stale_faces.data() + end,
                                linearization);
               });
}

/// grad u is constant, so the cell term needs only the cell's mean of c(H).
void TableAssembly::evaluate_cell(unsigned int c, Linearization linearization)
{
  CellState &cell = cells[c];
  const CellTable &table = tables[c];
  const CellGeometry &geometry = offline_data.cells[c];
  const Corners v = values(c);
  classify(c,
           table.bed_slope +
               ((v[1] - v[0]) * geometry.gradients[1] + (v[2] - v[0]) * geometry.gradients[2]),
           geometry.area, cell);

  const std::array<CellNumber, 3> unknowns{CellNumber::unknown(v[0], 0, 0),
                                           CellNumber::unknown(v[1], 0, 1),
                                           CellNumber::unknown(v[2], 0, 2)};
  const auto conveyance = [&](const CellNumber &depth) { return dg::conveyance(form, depth); };
  cell.conveyance = !cell.active ? 0

                                 : mean_above(unknowns, cell_shape(offline_data.mesh),
                                              form.threshold(), conveyance);
  if (!cell.active || !scheme.layout.is_owned(c))
    return cell.secant.forget();

  const dg::Vector<CellNumber> gradient{{cell.slope.x, 0, shape_derivatives(geometry, {1, 0})},
                                        {cell.slope.y, 0, shape_derivatives(geometry, {0, 1})}};
  const CellNumber diffusivity =
      dg::diffusivity(form, table.conductivity, cell.conveyance, gradient,
                      cell.secant.update(cell.slope, form.friction, linearization, cell.pond));
  cell.diffusivity = diffusivity.value;
  cell.flux = {diffusivity * gradient.x, diffusivity * gradient.y};
}

dg::Side<DgAssembly::FaceNumber> TableAssembly::side_of(const FaceGeometry &face,
                                                        unsigned int side) const
{
  const CellState &cell = cells[face.cells[side]];
  const CellTable &table = tables[face.cells[side]];
  const CellGeometry &geometry = offline_data.cells[face.cells[side]];
  const double *const v = scheme.layout.at(scheme.solution, face.cells[side]);
  const auto at_end = [&](unsigned int end)
  {
    const BoundaryPoint k = face.corners[side][end];
    return FaceNumber(
        at_boundary_point(v, k), side,
        Lanes{boundary_points[k][0], boundary_points[k][1], boundary_points[k][2], 0});
  };
  const Point &n = face.normal;
  return {{at_end(0), at_end(1)},
          {{dot(n, cell.slope), side, shape_derivatives(geometry, n)},
           {cross(n, cell.slope), side, shape_derivatives(geometry, {-n.y, n.x})}},
          {dot(n, table.bed_slope), cross(n, table.bed_slope)},
          {cell.conveyance.value, side, cell.conveyance.d[0]},
          cell.wet_throughout,
          table.conductivity};
}

dg::Side<DgAssembly::FaceNumber> TableAssembly::outside_of(unsigned int f) const
{
  const Forcing::Opening &opening = *opening_of(f);
  return {{outside_value(opening, 0), outside_value(opening, 1)}, {}, {}, {}};
}

void TableAssembly::evaluate_face(unsigned int f, Linearization linearization)
{
  const FaceGeometry &face = offline_data.faces[f];
  FaceState &state = faces[f];
  const CellState &first = cells[face.cells[0]], &second = cells[face.cells[face.n_sides() - 1]];
  if (face.is_interior() ? !first.active && !second.active : opening_of(f) == nullptr)
  {
    state.active = false;
    return state.secant.forget();
  }

  state.secant = state.secant.for_evaluation(linearization);
  const auto keep = [&](const dg::EdgeFlux<FaceNumber> &mean)
  {
    state.active = mean.active;
    state.moments = {face.length * mean.moments[0], face.length * mean.moments[1]};
    if (form.published)
      symmetry[f] = face.length * mean.symmetry;
  };
  const auto secant_at = [&](const Point &gradient) {
    return state.secant.update(gradient, form.friction, linearization, first.pond || second.pond);
  };

  if (scheme.is_crest(f))
    keep(flux_over_crest(f, {side_of(face, 0), side_of(face, 1)}, state.bed_step, secant_at));
  else if (face.is_interior())
    keep(dg::edge_flux(form, side_of(face, 0), side_of(face, 1), true, state.bed_step, penalties[f],
                       secant_at));
  else if (is_outflow(f))
    keep(outflow_flux(*opening_of(f), side_of(face, 0).v));
  else
    keep(dg::edge_flux(form, side_of(face, 0), outside_of(f), false, {}, penalties[f], secant_at));
}
} // namespace dwe
