#include <dwe/base/threads.h>
#include <dwe/schemes/dg/dg_scheme.h>

namespace dwe
{
DgScheme::DgScheme(const Problem &problem, Patch its_patch, const Placement &placement)
    : DgStorage(problem, std::move(its_patch)), form{Mobility(
                                                         *problem.law, problem.regularization,
                                                         problem.settings.discretization.published),
                                                     keeps_depth_positive,
                                                     problem.settings.discretization.published,
                                                     problem.settings.discretization.penalty},
      cells(n_nodes()), faces(tables.faces.size()), symmetry(form.published ? faces.size() : 0),
      active_cells(n_nodes()), stale(faces.size())
{
  const Mesh &mesh = *patch.mesh;
  for (unsigned int c = 0; c < n_nodes(); ++c)
  {
    cells[c].bed_slope = cells[c].slope = mesh.gradient(c, mesh.cells[c].bed);
    for (unsigned int i = 0; i < 3; ++i)
    {
      cells[c].basis_x[i] = tables.cells[c].gradients[i].x;
      cells[c].basis_y[i] = tables.cells[c].gradients[i].y;
    }
    for (const double coefficient : mesh.cells[c].friction)
      cells[c].conductivity += problem.law->conductivity(coefficient) / 3;
    for (const unsigned int f : tables.cells[c].faces)
      if (const Tables::Face &face = tables.faces[f]; face.interior())
        neighbours.entries.push_back(face.cells[face.cells[0] == c ? 1 : 0]);
    neighbours.close();
  }

  for (unsigned int f = 0; f < faces.size(); ++f)
  {
    const Tables::Face &face = tables.faces[f];
    const double first = cells[face.cells[0]].conductivity;
    const double second = face.interior() ? cells[face.cells[1]].conductivity : first;
    faces[f].conductance = face.length * 2 * first * second / (first + second);
    for (unsigned int end = 0; end < 2 && face.interior(); ++end)
      faces[f].bed_step[end] = mesh.cells[face.cells[1]].bed[face.corners[1][end]] -
                               mesh.cells[face.cells[0]].bed[face.corners[0][end]];
  }

  // A third of the area times the value at this point is exact for a linear load.
  const auto site = [this](unsigned int unknown)
  {
    Corners lambda{0.25, 0.25, 0.25};
    lambda[unknown % 3] = 0.5;
    const unsigned int c = unknown / 3;
    return Forcing::Site{patch.mesh->point(c, lambda), owned.contains(c) ? area[c] / 3 : 0};
  };
  ranks::together(
      [&]
      {
        loads = std::make_unique<Forcing>(
            problem, patch, tables, placement, v.size(),
            [](unsigned int c, unsigned int i) { return 3 * c + i; }, site);
      });
  for (unsigned int k = 0; k < loads->openings.size(); ++k)
    if (loads->openings[k].kind != BoundaryCondition::Kind::supply)
      faces[loads->openings[k].face].opening = k;
}

namespace
{
DWE_KERNEL void evaluate_cells(DgScheme &scheme, const unsigned int *first,
                               const unsigned int *last, bool first_iterate)
{
  for (; first != last; ++first)
    scheme.evaluate_cell(*first, first_iterate);
}

DWE_KERNEL void evaluate_faces(DgScheme &scheme, const unsigned int *first,
                               const unsigned int *last, bool first_iterate)
{
  for (; first != last; ++first)
    scheme.evaluate_face(*first, first_iterate);
}
} // namespace

void DgScheme::evaluate(const Indices &changed, bool first_iterate)
{
  parallel_for(changed.size(), 100,
               [&](std::size_t begin, std::size_t end) {
                 evaluate_cells(*this, changed.data() + begin, changed.data() + end, first_iterate);
               });
  for (const unsigned int c : changed)
    active_cells.set(c, cells[c].active);
  stale.clear();
  for (const unsigned int c : changed)
    for (const unsigned int f : tables.cells[c].faces)
      if (const Tables::Face &face = tables.faces[f];
          owned.contains(c) ||
          (face.interior() && (owned.contains(face.cells[0]) || owned.contains(face.cells[1]))))
        stale.insert(f);
  stale.list(stale_faces);
  parallel_for(stale_faces.size(), 100,
               [&](std::size_t begin, std::size_t end) {
                 evaluate_faces(*this, stale_faces.data() + begin, stale_faces.data() + end,
                                first_iterate);
               });
}

void DgScheme::evaluate_cell(unsigned int c, bool first_iterate)
{
  CellData &cell = cells[c];
  const auto &gradients = tables.cells[c].gradients;
  const Corners x = values(c);
  cell.slope = cell.bed_slope + ((x[1] - x[0]) * gradients[1] + (x[2] - x[0]) * gradients[2]);
  cell.active = mobile(c);
  cell.wet_throughout = lowest(x) >= form.mobility.regularization.delta_2;
  cell.pond = starts_with_picard && cell.active &&
              highest(x) * highest(x) > 2 * area[c] * dot(cell.slope, cell.slope);
  const std::array<Dual<1>, 3> unknowns{Dual<1>::unknown(x[0], 0, 0), Dual<1>::unknown(x[1], 0, 1),
                                        Dual<1>::unknown(x[2], 0, 2)};
  cell.conveyance = cell.active ? dg::cell_conveyance(form, unknowns) : 0;
  if (!cell.active || !owned.contains(c))
    return cell.secant.forget();

  const double secant = cell.secant.update(cell.slope, form.mobility, first_iterate, cell.pond);
  const dg::Vector<Dual<1>> gradient = cell.gradient();
  const Dual<1> diffusivity = cell.conductivity * cell.conveyance *
                              form.mobility.slope_factor(gradient.x, gradient.y, secant);
  cell.diffusivity = diffusivity.value;
  cell.flux = {diffusivity * gradient.x, diffusivity * gradient.y};
}

Linear<DgScheme::FaceNumber> DgScheme::trace(const Tables::Face &face, unsigned int side) const
{
  const auto at = [&](unsigned int corner)
  { return FaceNumber::unknown(v[3 * face.cells[side] + corner], side, corner); };
  return {at(face.corners[side][0]), at(face.corners[side][1])};
}

dg::Vector<DgScheme::FaceNumber> DgScheme::slope(const Tables::Face &face, unsigned int side) const
{
  const CellData &cell = cells[face.cells[side]];
  const Point &n = face.normal;
  return {{dot(n, cell.slope), side, n.x * cell.basis_x + n.y * cell.basis_y},
          {cross(n, cell.slope), side, n.x * cell.basis_y - n.y * cell.basis_x}};
}

dg::Vector<DgScheme::FaceNumber> DgScheme::bed_slope(const Tables::Face &face,
                                                     unsigned int side) const
{
  const Point &gradient = cells[face.cells[side]].bed_slope;
  return {dot(face.normal, gradient), cross(face.normal, gradient)};
}

/// {grad u} of the robust cut-cell scheme. Outside the domain there is no conveyance.
dg::Vector<DgScheme::FaceNumber>
DgScheme::weighted_slope(const Tables::Face &face,
                         const std::array<Linear<FaceNumber>, 2> &traces) const
{
  std::array<FaceNumber, 2> conveyances;
  std::array<bool, 2> wet_throughout{};
  for (unsigned int side = 0; side < (face.interior() ? 2 : 1); ++side)
  {
    const CellData &cell = cells[face.cells[side]];
    conveyances[side] = {cell.conveyance.value, side, cell.conveyance.d[0]};
    wet_throughout[side] = cell.wet_throughout;
  }
  const auto [w0, w1] = dg::gradient_weights(form, conveyances, traces, wet_throughout);
  const dg::Vector<FaceNumber> first = slope(face, 0);
  if (!face.interior())
    return {w0 * first.x, w0 * first.y};
  const dg::Vector<FaceNumber> second = slope(face, 1);
  return {w0 * first.x + w1 * second.x, w0 * first.y + w1 * second.y};
}

dg::EdgeFlux<DgScheme::FaceNumber> DgScheme::penalty_flux(unsigned int f, bool first_iterate)
{
  const Tables::Face &face = tables.faces[f];
  FaceData &data = faces[f];
  dg::Edge<FaceNumber> edge{{trace(face, 0), {}}, data.bed_step, form.penalty / face.length, {}};
  if (face.interior())
    edge.v[1] = trace(face, 1);
  else
  {
    const Forcing::Opening &opening = loads->openings[data.opening];
    const auto outside = [&](unsigned int end)
    {
      const double depth = opening.condition->depth(opening.sites[end]);
      return form.cut ? depth : std::max(0.0, depth);
    };
    edge.v[1] = {outside(0), outside(1)};
  }

  const auto mean = [](const dg::Vector<FaceNumber> &a, const dg::Vector<FaceNumber> &b) {
    return dg::Vector<FaceNumber>{0.5 * (a.x + b.x), 0.5 * (a.y + b.y)};
  };
  if (form.cut && !form.published)
    edge.slope = weighted_slope(face, edge.v);
  else
    edge.slope = face.interior() ? mean(slope(face, 0), slope(face, 1)) : slope(face, 0);

  std::array<dg::Vector<FaceNumber>, 2> if_dry;
  if (form.cut && form.published && face.interior())
  {
    if_dry = {mean(bed_slope(face, 0), slope(face, 1)), mean(slope(face, 0), bed_slope(face, 1))};
    edge.slope_if_dry = {&if_dry[0], &if_dry[1]};
  }
  else if (form.cut && form.published)
  {
    if_dry[0] = bed_slope(face, 0);
    edge.slope_if_dry[0] = &if_dry[0];
  }

  const bool pond = cells[face.cells[0]].pond || (face.interior() && cells[face.cells[1]].pond);
  edge.secant =
      data.secant.update(dg::typical_gradient(form, edge), form.mobility, first_iterate, pond);
  return dg::edge_flux(form, edge);
}

dg::EdgeFlux<DgScheme::FaceNumber> DgScheme::outflow_flux(unsigned int f) const
{
  const Forcing::Opening &opening = loads->openings[faces[f].opening];
  return dg::outflow_flux(form, trace(tables.faces[f], 0),
                          [&](double depth)
                          {
                            const Sloped a = opening.condition->outflow(opening.sites[0], depth);
                            const Sloped b = opening.condition->outflow(opening.sites[1], depth);
                            return Sloped{0.5 * (a.value + b.value), 0.5 * (a.slope + b.slope)};
                          });
}

void DgScheme::evaluate_face(unsigned int f, bool first_iterate)
{
  const Tables::Face &face = tables.faces[f];
  FaceData &data = faces[f];
  if (face.interior() ? !cells[face.cells[0]].active && !cells[face.cells[1]].active
                      : data.opening == no_index)
  {
    data.active = false;
    return data.secant.forget();
  }
  const dg::EdgeFlux<FaceNumber> mean =
      is_outflow(f) ? outflow_flux(f) : penalty_flux(f, first_iterate);
  const double scale = is_outflow(f) ? face.length : data.conductance;
  data.active = mean.active;
  data.moments = {scale * mean.moments[0], scale * mean.moments[1]};
  if (form.published)
    symmetry[f] = scale * mean.symmetry;
}

std::unique_ptr<Scheme> make_dg_scheme(const Problem &problem, Patch patch,
                                       const Placement &placement)
{
  return std::make_unique<DgScheme>(problem, std::move(patch), placement);
}
} // namespace dwe
