#include <dwe/base/threads.h>
#include <dwe/schemes/dg_storage.h>
#include <dwe/schemes/dg_terms.h>

#include <numeric>

namespace dwe
{
namespace
{
/// Standard and cut-cell DG: evaluates the terms on cells and faces, and sums them for each cell.
class DgScheme final : public DgStorage
{
public:
  DgScheme(const Problem &problem, Patch patch, const Placement &placement);

  bool mobile(unsigned int node) const override { return highest(values(node)) > form.threshold(); }
  void evaluate(const Indices &changed, bool first_iterate) override;
  void transfers(unsigned int node, std::vector<Transfer> &list) const override;
  std::optional<Vertices> pond_vertices(unsigned int node, double weight) const override;

  void evaluate_cell(unsigned int c, bool first_iterate);
  void evaluate_face(unsigned int f, bool first_iterate);

private:
  /// With derivatives for both cells of a face.
  using FaceNumber = Dual<2>;

  struct CellData
  {
    Lanes basis_x{}, basis_y{}; ///< The gradients of the basis functions.
    Point bed_slope;
    double conductivity = 0;
    Point slope; ///< grad (bed + v)
    bool active = false;
    bool wet_throughout = false;
    bool pond = false; ///< Whether the water is deeper than its surface falls across the cell.
    Secant secant;
    Dual<1> conveyance;       ///< The cell's mean of c(H).
    double diffusivity = 0;   ///< Of K c(H) G^(gamma - 1).
    dg::Vector<Dual<1>> flux; ///< Of -q.

    dg::Vector<Dual<1>> gradient() const { return {{slope.x, 0, basis_x}, {slope.y, 0, basis_y}}; }
  };

  struct FaceData
  {
    std::array<double, 2> bed_step{};
    double conductance = 0; ///< The harmonic mean of K, times the length.
    unsigned int opening = no_index;
    bool active = false;
    Secant secant;
    std::array<FaceNumber, 2> moments; ///< As in dg::EdgeFlux, but integrals, with the factor K.
  };

  void extrapolate_fluxes(unsigned int node, const double *change) override;
  void share_fluxes() override;
  bool sum_fluxes(unsigned int node, double *sum) const override;
  void linearize_fluxes(unsigned int node, double weight, double *blocks) const override;

  Linear<FaceNumber> trace(const Tables::Face &face, unsigned int side) const;
  dg::Vector<FaceNumber> slope(const Tables::Face &face, unsigned int side) const;
  dg::Vector<FaceNumber> bed_slope(const Tables::Face &face, unsigned int side) const;
  dg::Vector<FaceNumber> weighted_slope(const Tables::Face &face,
                                        const std::array<Linear<FaceNumber>, 2> &traces) const;
  dg::EdgeFlux<FaceNumber> penalty_flux(unsigned int f, bool first_iterate);
  dg::EdgeFlux<FaceNumber> outflow_flux(unsigned int f) const;

  bool is_outflow(unsigned int f) const
  {
    return faces[f].opening != no_index &&
           loads->openings[faces[f].opening].kind == BoundaryCondition::Kind::outflow;
  }

  /// The integral over an active cell in its equation i.
  Dual<1> cell_term(unsigned int c, unsigned int i) const
  {
    const Point test = area[c] * tables.cells[c].gradients[i];
    return test.x * cells[c].flux.x + test.y * cells[c].flux.y;
  }

  /// Calls add(i, factor, integral) for each part of a face's term in a cell's equation i.
  template <typename Add>
  void for_each_part(unsigned int cell, unsigned int f, const Add &add) const
  {
    const Tables::Face &face = tables.faces[f];
    const unsigned int side = face.cells[0] == cell ? 0 : 1;
    for (unsigned int end = 0; end < 2; ++end)
      add(face.corners[side][end], side == 0 ? 1.0 : -1.0, faces[f].moments[end]);
    for (unsigned int i = 0; i < 3 && form.published; ++i)
      add(i, (face.interior() ? -0.5 : -1) * dot(tables.cells[cell].gradients[i], face.normal),
          symmetry[f]);
  }

  const dg::Form form;
  std::vector<CellData> cells;
  std::vector<FaceData> faces;
  std::vector<FaceNumber> symmetry; ///< Of each face, in the published variant alone.
  IndexSet stale;
  Indices stale_faces;
};

DgScheme::DgScheme(const Problem &problem, Patch its_patch, const Placement &placement)
    : DgStorage(problem, std::move(its_patch)), form{Mobility(
                                                         *problem.law, problem.regularization,
                                                         problem.settings.discretization.published),
                                                     keeps_depth_positive,
                                                     problem.settings.discretization.published,
                                                     problem.settings.discretization.penalty},
      cells(n_nodes()), faces(tables.faces.size()), symmetry(form.published ? faces.size() : 0),
      stale(faces.size())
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

void DgScheme::evaluate(const Indices &changed, bool first_iterate)
{
  parallel_for(changed.size(), 100,
               [&](std::size_t begin, std::size_t end) {
                 evaluate_cells(*this, changed.data() + begin, changed.data() + end, first_iterate);
               });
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
  cell.pond = cell.active && highest(x) * highest(x) > 2 * area[c] * dot(cell.slope, cell.slope);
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

void DgScheme::extrapolate_fluxes(unsigned int node, const double *change)
{
  const auto along = [&](const Lanes &derivatives)
  { return derivatives[0] * change[0] + derivatives[1] * change[1] + derivatives[2] * change[2]; };
  for (Dual<1> *const component : {&cells[node].flux.x, &cells[node].flux.y})
    component->value += along(component->d[0]);
  for (const unsigned int f : tables.cells[node].faces)
  {
    if (!faces[f].active)
      continue;
    const unsigned int side = tables.faces[f].cells[0] == node ? 0 : 1;
    std::array<FaceNumber, 2> &moments = faces[f].moments;
    for (FaceNumber &moment : moments)
      moment.value += along(moment.d[side]);
    if (form.published)
      symmetry[f].value += along(symmetry[f].d[side]);

    // The tangent of a vanishing outflow must not turn it into an inflow.
    if (is_outflow(f) && moments[0].value + moments[1].value < 0)
      moments[0].value = moments[1].value = 0;
  }
}

/// A face belongs to its first cell, which is the same on all ranks.
void DgScheme::share_fluxes()
{
  halo.exchange(
      6,
      [&](unsigned int c, unsigned int k)
      { return faces[tables.cells[c].faces[k / 2]].moments[k % 2].value; },
      [&](unsigned int c, unsigned int k, double value)
      {
        if (const unsigned int f = tables.cells[c].faces[k / 2]; tables.faces[f].cells[0] == c)
          faces[f].moments[k % 2].value = value;
      });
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

bool DgScheme::sum_fluxes(unsigned int node, double *sum) const
{
  bool active = cells[node].active;
  for (unsigned int i = 0; i < 3; ++i)
    sum[i] = active ? cell_term(node, i).value : 0;
  for (const unsigned int f : tables.cells[node].faces)
    if (faces[f].active)
    {
      active = true;
      for_each_part(node, f,
                    [&](unsigned int i, double factor, const FaceNumber &integral)
                    { sum[i] += factor * integral.value; });
    }
  return active;
}

void DgScheme::linearize_fluxes(unsigned int node, double weight, double *blocks) const
{
  const auto write = [&](const Lanes *rows, double *block)
  {
    for (unsigned int k = 0; k < 9; ++k)
      block[k] = weight * rows[k / 3][k % 3];
  };

  Lanes own[3]{};
  for (unsigned int i = 0; i < 3 && cells[node].active; ++i)
    own[i] = cell_term(node, i).d[0];
  double *next = blocks;
  for (const unsigned int f : tables.cells[node].faces)
  {
    const unsigned int side = tables.faces[f].cells[0] == node ? 0 : 1;
    Lanes other[3]{};
    if (faces[f].active)
      for_each_part(node, f,
                    [&](unsigned int i, double factor, const FaceNumber &integral)
                    {
                      own[i] += factor * integral.d[side];
                      other[i] += factor * integral.d[1 - side];
                    });
    if (tables.faces[f].interior())
      write(other, next += 9);
  }
  write(own, blocks);
  for (unsigned int k = 0; k < 9; ++k)
    blocks[k] += area[node] * unit_mass(node)[k];
}

void DgScheme::transfers(unsigned int node, std::vector<Transfer> &list) const
{
  list.clear();
  const auto term = [&](unsigned int i) { return cell_term(node, i).value; };
  if (cells[node].active)
    list.push_back({node, Mesh::no_boundary, {term(0), term(1), term(2)}, 0});
  for (const unsigned int f : tables.cells[node].faces)
  {
    if (!faces[f].active)
      continue;
    const Tables::Face &face = tables.faces[f];
    const bool is_first = face.cells[0] == node;
    const double discharge = faces[f].moments[0].value + faces[f].moments[1].value;
    Transfer transfer{
        face.cells[is_first ? 1 : 0], face.boundary, {}, is_first ? discharge : -discharge};
    for_each_part(node, f,
                  [&](unsigned int i, double factor, const FaceNumber &integral)
                  { transfer.moments[i] += factor * integral.value; });
    list.push_back(transfer);
  }
}

/// Diffusion matters where the water is not much shallower than its surface falls across the wet
/// part, and it is stiff where it reaches across that part within the stage.
std::optional<Scheme::Vertices> DgScheme::pond_vertices(unsigned int node, double weight) const
{
  const CellData &cell = cells[node];
  const Corners x = values(node);
  const Block<3> &mass = unit_mass(node);
  const double wet_area = area[node] * std::accumulate(mass.begin(), mass.end(), 0.0);
  if (!cell.active || weight * cell.diffusivity <= 0.1 * wet_area ||
      highest(x) * highest(x) <= 0.2 * wet_area * dot(cell.slope, cell.slope))
    return std::nullopt;

  // A dry corner goes with the deepest one: its own vertex may lie between two ponds.
  Vertices vertices = patch.mesh->cells[node].vertices;
  const unsigned int deepest = vertices[std::max_element(x.begin(), x.end()) - x.begin()];
  for (unsigned int i = 0; i < 3; ++i)
    vertices[i] = x[i] < 0 ? deepest : vertices[i];
  return vertices;
}
} // namespace

std::unique_ptr<Scheme> make_dg_scheme(const Problem &problem, Patch patch,
                                       const Placement &placement)
{
  return std::make_unique<DgScheme>(problem, std::move(patch), placement);
}
} // namespace dwe
