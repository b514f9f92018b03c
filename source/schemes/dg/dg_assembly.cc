#include <dwe/base/batches.h>
#include <dwe/schemes/dg/dg_assembly.h>
#include <dwe/schemes/dg/penalty.h>
#include <dwe/schemes/flow_fit.h>

#include <numeric>

namespace dwe
{
namespace
{
DWE_KERNEL Point flow_on_samples(const DgAssembly &assembly, unsigned int c)
{
  return assembly.sampled_flow(c);
}
} // namespace

dg::Form dg::form_of(const Problem &problem)
{
  const Settings::Discretization &method = problem.settings.discretization;
  return {Friction(*problem.law, problem.regularization, method.published),
          method.scheme == Settings::Discretization::Scheme::cut_cell_dg, method.published};
}

DgAssembly::DgAssembly(const Scheme &scheme)
    : scheme(scheme), subgrid(scheme.offline_data.mesh.subgrid.get()),
      offline_data(scheme.offline_data), form(dg::form_of(scheme.problem)),
      penalties(dg::penalties_of(scheme.problem, offline_data)), cells(offline_data.cells.size()),
      active_cells(cells.size()), opening_indices(offline_data.faces.size(), no_index)
{
  const Mesh &mesh = offline_data.mesh;
  for (unsigned int c = 0; c < cells.size(); ++c)
    cells[c].slope = mesh.gradient(c, mesh.cells[c].bed);
  if (subgrid != nullptr)
    edge_packs = dg::EdgePacks(offline_data);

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

dg::Crossings DgAssembly::crossings(unsigned int f) const
{
  const FaceGeometry &face = offline_data.faces[f];
  const auto bed = [&](unsigned int side)
  {
    const Corners &at_corners = offline_data.mesh.cells[face.cells[side]].bed;
    return Linear<double>{at_boundary_point(at_corners, face.corners[side][0]),
                          at_boundary_point(at_corners, face.corners[side][1])};
  };
  const auto profile = [&](unsigned int side) -> const Profile &
  { return subgrid->cells[face.cells[side]]->sides[face.sides[side]]; };

  dg::Crossings wet;
  const Linear<double> first = trace(face, 0);
  if (!face.is_interior())
  {
    const Forcing::Opening *const opening = is_outflow(f) ? nullptr : opening_of(f);
    for (const Sample &sample : profile(0))
      wet.add({&sample,
               sample.second,
               {first(double{sample.second}) - sample.foot,
                opening != nullptr ? opening->condition->depth(opening->site_at(sample)) : 0}});
    return wet;
  }

  // The two feet differ by rounding, or where adaptivity has moved a bed under still water.
  const Linear<double> second = trace(face, 1),
                       step{bed(1).first - bed(0).first, bed(1).last - bed(0).last};
  const Profile &ours = profile(0), &theirs = profile(1);
  AssertDimension(ours.size(), theirs.size());
  const CrestMarks crests = crests_of(f);
  for (std::size_t k = 0; k < ours.size(); ++k)
  {
    const double s = ours[k].second,
                 foot = std::max<double>(ours[k].foot, theirs[k].foot + step(s));
    wet.add({&ours[k], s, {first(s) - foot, second(s) + step(s) - foot}, crests[k]});
  }
  return wet;
}

/// A face belongs to its first cell, which is the same on all ranks.
void DgAssembly::share_face_values(
    unsigned int per_face, const std::function<double &(unsigned int, unsigned int)> &value) const
{
  const unsigned int width = reference_cell(offline_data.mesh).most_sides;
  const auto face_of = [&](unsigned int c, unsigned int k)
  {
    const FacesOfCell &own = offline_data.cells[c].faces;
    return k / per_face < own.count && offline_data.faces[own[k / per_face]].side_of(c) == 0
               ? own[k / per_face]
               : no_index;
  };
  scheme.layout.exchange(
      width * per_face,
      [&](unsigned int c, unsigned int k)
      { return face_of(c, k) != no_index ? value(face_of(c, k), k % per_face) : 0; },
      [&](unsigned int c, unsigned int k, double theirs)
      {
        if (face_of(c, k) != no_index)
          value(face_of(c, k), k % per_face) = theirs;
      });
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

/// The cell term's flow is too fast in a sliver, and that through the faces is too fast for a pond
/// that fills over a sill. In uniform flow the two agree.
Point DgAssembly::sampled_flow(unsigned int c) const
{
  const CellState &cell = cells[c];
  const Point inside = (-1 / (cell.conveyance.value + dg::no_conveyance)) *
                       Point{cell.flux.x.value, cell.flux.y.value};
  if (cell.wet_throughout)
    return inside;
  FlowFit fit;
  for (const unsigned int f : offline_data.cells[c].faces)
  {
    Lanes conveyance{};
    for (const dg::CrossingPack &at : wet_packs(f))
      conveyance += lanes::greater(at.conveyance[0], at.conveyance[1]);
    fit.add(offline_data.faces[f].normal, offline_data.faces[f].length * lanes::sum_of(conveyance),
            discharge(f));
  }
  return norm(inside) < norm(fit.flow()) ? inside : fit.flow();
}

std::vector<CellFlow> DgAssembly::cell_flows() const
{
  return Batches(active_cells.list())
      .collect<CellFlow>(
          [&](std::vector<CellFlow> &flows, unsigned int c)
          {
            if (scheme.layout.is_owned(c))
              flows.push_back({c, subgrid != nullptr ? flow_on_samples(*this, c) : flow(c)});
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
  {
    depths[k] = at_boundary_point(v, corner_of(shape, k));
    if (subgrid != nullptr)
      depths[k] += at_boundary_point(subgrid->cells[node]->bed, corner_of(shape, k)) -
                   subgrid->cells[node]->lows[k];
  }
  const unsigned int deepest =
      vertices[std::max_element(depths.begin(), depths.begin() + n_corners(shape)) -
               depths.begin()];
  for (unsigned int k = 0; k < n_corners(shape); ++k)
    vertices[k] = depths[k] < 0 ? deepest : vertices[k];
  return vertices;
}
} // namespace dwe
