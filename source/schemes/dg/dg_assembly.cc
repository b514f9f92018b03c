#include <dwe/base/batches.h>
#include <dwe/schemes/dg/dg_assembly.h>
#include <dwe/schemes/dg/penalty.h>
#include <dwe/schemes/flow_fit.h>

#include <numeric>

namespace dwe
{

dg::Form dg::form_of(const Problem &problem)
{
  const Settings::Discretization &method = problem.settings.discretization;
  return {Friction(*problem.law, problem.regularization, method.published),
          method.scheme == Settings::Discretization::Scheme::cut_cell_dg, method.published};
}

DgAssembly::DgAssembly(const Scheme &scheme)
    : scheme(scheme), offline_data(scheme.offline_data), form(dg::form_of(scheme.problem)),
      penalties(dg::penalties_of(scheme.problem, offline_data)), cells(offline_data.cells.size()),
      active_cells(cells.size()), opening_indices(offline_data.faces.size(), no_index)
{
  const Mesh &mesh = offline_data.mesh;
  for (unsigned int c = 0; c < cells.size(); ++c)
    cells[c].slope = mesh.gradient(c, mesh.cells[c].bed);

  const std::vector<Forcing::Opening> &openings = scheme.forcing->openings;
  for (unsigned int k = 0; k < openings.size(); ++k)
    if (openings[k].kind != BoundaryCondition::Kind::supply)
      opening_indices[openings[k].face] = k;
}

dg::EdgeFlux<DgAssembly::FaceNumber> DgAssembly::outflow_flux(const Forcing::Opening &opening,
                                                              const Linear<FaceNumber> &v) const
{
  const auto law = [&](double depth)
  {
    const ValueAndSlope a = opening.condition->outflow(opening.sites[0], depth);
    const ValueAndSlope b = opening.condition->outflow(opening.sites[1], depth);
    return ValueAndSlope{0.5 * (a.value + b.value), 0.5 * (a.slope + b.slope)};
  };
  const Linear<FaceNumber> level{v.first + opening.sites[0].bed, v.last + opening.sites[1].bed};
  return dg::outflow_flux(form, v, law, [&](const auto &s) { return opening.factor(level(s)); });
}

dg::EdgeFlux<DgAssembly::FaceNumber>
DgAssembly::flux_over_crest(unsigned int f, std::array<dg::Side<FaceNumber>, 2> sides,
                            const std::array<double, 2> &bed_step,
                            const std::function<double(const Point &)> &secant_at) const
{
  if (scheme.sills.empty())
    return dg::crest_flux(form, sides[0], sides[1], bed_step, secant_at);

  // Both depths count from the sill, as far as that stands above the higher bed.
  const FaceGeometry &face = offline_data.faces[f];
  const Sill &sill = scheme.sills.at(f);
  const auto height = [&](unsigned int end)
  {
    return std::max(0.0, sill.levels[end] -
                             at_boundary_point(offline_data.mesh.cells[face.cells[0]].bed,
                                               face.corners[0][end]) -
                             std::max(0.0, bed_step[end]));
  };
  for (dg::Side<FaceNumber> &side : sides)
    side.v = {side.v.first - height(0), side.v.last - height(1)};

  if (!sill.is_weir)
    return dg::edge_flux(form, sides[0], sides[1], true, bed_step, penalties[f], secant_at);
  dg::EdgeFlux<FaceNumber> flux = dg::crest_flux(form, sides[0], sides[1], bed_step, secant_at);
  for (FaceNumber &moment : flux.moments)
    moment = sill.width * moment;
  return flux;
}

void DgAssembly::extrapolate_cell(unsigned int node, const double *change)
{
  CellState &cell = cells[node];
  for (CellNumber *const component : {&cell.flux.x, &cell.flux.y})
    component->value += component->change_along(0, change);

  // flow() divides by the conveyance, and a film's tangent may reach zero.
  constexpr double most_loss = 0.5;
  cell.conveyance.value +=
      std::max(cell.conveyance.change_along(0, change), -most_loss * cell.conveyance.value);
}

/// Returns a cell's flow q / c(H). In a wet cell that is the cell term's. A cut cell's slope may be
/// limited, or be a sliver's, so its flow is fitted to the discharges through its faces, each over
/// the conveyance of its deeper side.
Point DgAssembly::flow(unsigned int c) const
{
  const CellState &cell = cells[c];
  if (scheme.depth_range(c).shallowest >= 0 || !form.cut)
    return (-1 / (cell.conveyance.value + dg::no_conveyance)) *
           Point{cell.flux.x.value, cell.flux.y.value};
  FlowFit fit;
  for (const unsigned int f : offline_data.cells[c].faces)
  {
    const FaceGeometry &face = offline_data.faces[f];
    double conveyance = cell.conveyance.value;
    for (unsigned int side = 0; side < face.n_sides(); ++side)
      conveyance = std::max(conveyance, dg::edge_conveyance(form, trace(face, side)));
    fit.add(face.normal, face.length * conveyance, discharge(f));
  }
  return fit.flow();
}

std::vector<CellFlow> DgAssembly::cell_flows() const
{
  return Batches(active_cells.list())
      .collect<CellFlow>(
          [&](std::vector<CellFlow> &flows, unsigned int c)
          {
            if (scheme.layout.is_owned(c))
              flows.push_back({c, flow(c)});
          });
}

std::optional<Assembly::Vertices> DgAssembly::pond_vertices(unsigned int node, double weight) const
{
  const CellState &cell = cells[node];
  if (!cell.active)
    return std::nullopt;
  const Corners v = values(node);
  const double depth = scheme.depth_range(node).deepest;
  Block<3> mass{};
  scheme.storage->add_derivative(node, mass.data());
  const double wet_area = std::accumulate(mass.begin(), mass.end(), 0.0);

  // Diffusion is stiff where it reaches a third of the way across the wet part within the stage. It
  // outweighs transport where the water is about half as deep as its surface falls across that
  // part. The two constants are the squares of those ratios.
  constexpr double least_reach = 0.1, least_depth = 0.2;
  if (weight * cell.diffusivity <= least_reach * wet_area ||
      depth * depth <= least_depth * wet_area * dot(cell.slope, cell.slope))
    return std::nullopt;

  // A dry corner goes with the deepest one: its own vertex may lie between two ponds.
  const CellShape shape = cell_shape(offline_data.mesh);
  Vertices vertices = offline_data.corner_vertices[node];
  std::array<double, 4> depths{};
  for (unsigned int k = 0; k < n_corners(shape); ++k)
    depths[k] = at_boundary_point(v, corner_of(shape, k));
  const unsigned int deepest =
      vertices[std::max_element(depths.begin(), depths.begin() + n_corners(shape)) -
               depths.begin()];
  for (unsigned int k = 0; k < n_corners(shape); ++k)
    vertices[k] = depths[k] < 0 ? deepest : vertices[k];
  return vertices;
}
} // namespace dwe
