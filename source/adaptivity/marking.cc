#include <dwe/adaptivity/bulk.h>
#include <dwe/adaptivity/cell_fields.h>
#include <dwe/adaptivity/error_indicators.h>
#include <dwe/adaptivity/marking.h>
#include <dwe/adaptivity/residual.h>
#include <dwe/base/block.h>
#include <dwe/base/format.h>
#include <dwe/cut_cell/moments.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/part.h>
#include <dwe/schemes/square_flood.h>
#include <dwe/solvers/step_memory.h>

#include <dwe/subgrid/subgrid.h>
#include <numeric>

namespace dwe
{
namespace
{
/// A flood of either shape as the triangles that indicators see.
class Triangles
{
public:
  explicit Triangles(const Flood &on_cells) : flood(on_cells.mesh->squares ? on_pieces : on_cells)
  {
    if (&flood == &on_cells)
    {
      twins = find_twins(*flood.mesh);
      first.resize(flood.v.size() + 1);
      std::iota(first.begin(), first.end(), 0);
    }
    else
    {
      const FloodOnTriangles view(*on_cells.mesh);
      view.show(on_cells, on_pieces);
      twins = view.triangles->twins;
      first = view.triangles->first;
    }
    for (unsigned int c = 0; c + 1 < first.size(); ++c)
      cell_of.resize(first[c + 1], c);
  }

  Flood on_pieces;
  const Flood &flood;
  Indices twins;   ///< For each side of a triangle this has the side that faces it, or no_twin.
  Indices first;   ///< For each cell this has its first triangle, and then the number of all.
  Indices cell_of; ///< For each triangle this has its cell.
};

bool is_at_rest(const Flood &flood, unsigned int triangle)
{
  // No flow of any consequence has a slope below this, and the rounding of a level stays under it.
  constexpr double least_slope = 1e-7;
  const Corners &bed = flood.mesh->cells[triangle].bed;
  const Corners &v = flood.surface(triangle);
  const Corners level{v[0], v[1] + (bed[1] - bed[0]), v[2] + (bed[2] - bed[0])};
  return highest(flood.v[triangle]) > 0 &&
         highest(level) - lowest(level) < least_slope * std::sqrt(flood.mesh->area(triangle));
}

std::vector<bool> find_still_water(const Situation &now, const Indices &cell_of,
                                   std::size_t n_cells)
{
  std::vector<bool> still(n_cells);
  for (unsigned int t = 0; t < cell_of.size(); ++t)
    if (is_at_rest(now.flood, t))
    {
      still[cell_of[t]] = true;
      for (const unsigned int other : now.neighbours[t])
        if (other != Situation::none)
          still[cell_of[other]] = true;
    }
  return still;
}

/// Returns how fast the flood moves near a triangle. A sliver's own slope is arbitrary, so the
/// fullest of the triangle and its neighbours decides.
Point drift(const Situation &now, unsigned int triangle)
{
  const auto depth_of = [&](unsigned int t)
  { return mean_depth(now.flood.v[t], CellShape::triangle); };
  unsigned int fullest = triangle;
  for (const unsigned int other : now.neighbours[triangle])
    if (other != Situation::none && depth_of(other) > depth_of(fullest))
      fullest = other;
  const Corners &v = now.flood.v[fullest];
  if (total(v) <= 0)
    return {};
  const Point velocity = now.flood.velocity(fullest, depth_of(fullest));
  if (now.rise.empty())
    return velocity;

  // Water runs along a bank without moving it. The depth's pattern moves by its rise over its
  // slope, and a cut cell's mean depth may rise only a third as fast as the depth of its wet part.
  const double pattern = 3 * std::abs(now.rise[fullest]);
  const double flow = norm(velocity) * norm(now.flood.mesh->gradient(fullest, v));
  return pattern < flow ? pattern / flow * velocity : velocity;
}

/// Where a wet cell wants a whole level more than a neighbour, that level is carried on as far as
/// the water goes before the next adaptation.
std::vector<Flags::Lead> find_leads(const Leaves &leaves, const Triangles &triangles,
                                    const Situation &now, const std::vector<double> &wanted)
{
  // A lead's radius is this share of the diameter of the cells that it asks for. It grows by a
  // share of its length, since the flow may turn.
  constexpr double least_radius = 0.25, spread = 0.2;
  std::vector<Flags::Lead> leads;
  for (unsigned int c = 0; c < n_owned_cells(*leaves.mesh); ++c)
  {
    bool ends_here = false;
    for (unsigned int t = triangles.first[c]; t < triangles.first[c + 1]; ++t)
      for (const unsigned int other : now.neighbours[t])
        ends_here = ends_here ||
                    (other != Situation::none && wanted[triangles.cell_of[other]] + 1 <= wanted[c]);
    std::optional<Point> travel;
    for (unsigned int t = triangles.first[c]; t < triangles.first[c + 1] && ends_here; ++t)
      if (const Point its = now.horizon * drift(now, t);
          highest(now.flood.v[t]) > 0 && norm(its) >= norm(travel.value_or(Point{})))
        travel = its;
    if (!travel)
      continue;
    const Box box = cell_bounds(*leaves.mesh, c);
    const double diameter = norm(box.upper - box.lower) * std::exp2(leaves.levels[c] - wanted[c]);
    const Point centre = leaves.mesh->centre(c);
    leads.push_back(
        {c, {centre, centre + *travel}, least_radius * diameter + spread * norm(*travel)});
  }
  return leads;
}
} // namespace

Marking::Marking(const Problem &problem, double accuracy, MPI_Comm comm)
    : problem(problem), accuracy(accuracy), comm(comm),
      importance(problem.settings.adaptivity.region.polygons)
{
  for (const std::string &name : problem.settings.adaptivity.indicators)
    indicators.push_back(refinement_indicators().create(name, problem.settings.adaptivity.options));
}

void Marking::estimate(const Scheme &scheme, const Discretization<2> &discretization,
                       const Flood &flood, State &state)
{
  const std::vector<double> residuals = find_residuals(scheme, flood);
  std::copy(residuals.begin(), residuals.end(), state.field(cell_fields::residual).begin());
  ask_error_indicators(indicators, discretization, flood, state);
}

/// Returns the levels that bulk marking gives to the @p errors of either the @p smooth cells or the
/// others. A smooth cell has a planar bed that is wet throughout, and an error of second order.
std::vector<double> Marking::in_bulk(const Leaves &leaves, const Flood &flood,
                                     const std::vector<double> &errors, const Situation &now,
                                     bool smooth) const
{
  // An error below the first share of the depth, quartered by each level, is worth no cells. The
  // second share is that of the thinnest film, below which the equation itself is regularized.
  constexpr double negligible_share = 1e-3, least_share = 1e-5;
  const double negligible =
      now.depth_scale * std::max(least_share, negligible_share * std::exp2(-2 * now.finest));
  const Mesh &mesh = *leaves.mesh;
  const double order = smooth ? 2 : 1;
  double weights = 0;
  double finest_errors = 0; // This sums the weights times the errors that the finest cells leave.
  std::vector<BulkMarking::Cell> cells;
  cells.reserve(errors.size());
  for (unsigned int c = 0; c < errors.size(); ++c)
  {
    const bool counts =
        errors[c] > 0 && smooth == (!mesh.subgrid && lowest(flood.v[c], cell_shape(mesh)) > 0);
    const double weight = counts ? mesh.area(c) * importance.at(mesh.centre(c)) : 0;
    // A cell's error says little of an ancestor's, so it loses one level at a time.
    cells.push_back({weight * errors[c] * errors[c], order, leaves.levels[c],
                     counts ? std::max(0.0, leaves.levels[c] - 1) : 0, now.finest});
    weights += weight;
    finest_errors +=
        counts ? weight * errors[c] * std::exp2(order * (leaves.levels[c] - now.finest)) : 0;
  }
  const BulkMarking bulk(std::move(cells), leaves.level_step, comm);
  weights = mpi::sum(weights, comm);
  finest_errors = mpi::sum(finest_errors, comm);
  const double allowance = weights * negligible * negligible;
  if (smooth || weights == 0)
    return bulk.levels_for(bulk.reachable_sum() + allowance);

  // At a shore a few slivers have most of the squares, and others in the next step. So there the
  // slack is a share of the squared mean error, which is steady.
  return bulk.levels_for(bulk.finest_sum() +
                         BulkMarking::slack * finest_errors * finest_errors / weights + allowance);
}

/// Returns for each owned cell the highest level that any indicator wants, or that bulk marking
/// gives to their errors. It is rounded up to whole refinements.
std::vector<double> Marking::wanted_levels(const Leaves &leaves, const Flood &flood,
                                           const State &state, const Situation &now,
                                           const Indices &cell_of) const
{
  std::vector<double> wanted(n_owned_cells(*leaves.mesh)), errors(wanted.size());
  if (const GhostedVector *const flagged = state.find(cell_fields::flagged_level.name))
    wanted.assign(flagged->begin(), flagged->end());
  const auto ask = [&]
  {
    for (unsigned int t = 0; t < cell_of.size() && cell_of[t] < wanted.size(); ++t)
      for (const auto &indicator : indicators)
      {
        wanted[cell_of[t]] = std::max(wanted[cell_of[t]], indicator->wanted_level(now, t));
        errors[cell_of[t]] = std::max(errors[cell_of[t]], indicator->estimated_error(now, t));
      }
  };
  mpi::with_shared_errors(comm, ask);

  // Smooth cells and shore cells each get a budget of their own, since an error of the level shows
  // as a far greater jump at a shore than under smooth water.
  const std::vector<double> of_smooth = in_bulk(leaves, flood, errors, now, true),
                            of_rough = in_bulk(leaves, flood, errors, now, false);

  constexpr double rounding = 1e-9; // An indicator's whole level must not count as the next one.
  const double step = leaves.level_step;
  for (unsigned int c = 0; c < wanted.size(); ++c)
    wanted[c] = std::max({of_smooth[c], of_rough[c],
                          step * std::ceil(std::min(wanted[c], now.finest) / step - rounding)});
  return wanted;
}

Marking::Result Marking::mark(const Leaves &leaves, const Flood &flood, const State &state,
                              double horizon) const
{
  const Mesh &mesh = *leaves.mesh;
  Assert(flood.mesh == leaves.mesh && state.mesh() == leaves.mesh,
         ExcMessage("The flood and the state must lie on the leaves."));
  AssertDimension(leaves.levels.size(), mesh.cells.size());

  const Triangles triangles(flood);
  Situation now{
      triangles.flood,        {},      {}, {}, double(problem.settings.adaptivity.levels), horizon,
      problem.scales.deepest, accuracy};
  now.neighbours.resize(triangles.cell_of.size());
  for (unsigned int side = 0; side < triangles.twins.size(); ++side)
    now.neighbours[side / 3][side % 3] =
        triangles.twins[side] == no_twin ? Situation::none : triangles.twins[side] / 3;
  const GhostedVector *const rate =
      flood.time > problem.settings.time.start ? state.find(StepMemory::rate_name) : nullptr;
  if (rate != nullptr)
    rate->update_ghost_values();
  for (const unsigned int c : triangles.cell_of)
  {
    now.level.push_back(leaves.levels[c]);
    if (rate != nullptr)
      now.rise.push_back(std::accumulate(rate->begin() + 3 * first_pool_of(mesh, c),
                                         rate->begin() + 3 * first_pool_of(mesh, c + 1), 0.0) /
                         mesh.area(c));
  }

  const unsigned int n_owned = n_owned_cells(mesh);
  const GhostedVector *const residuals = state.find(cell_fields::residual.name);
  for (unsigned int t = 0; t < triangles.first[n_owned]; ++t)
    now.residual.push_back(residuals != nullptr ? (*residuals)[triangles.cell_of[t]] : 0);

  std::vector<double> wanted = wanted_levels(leaves, flood, state, now, triangles.cell_of);
  wanted.resize(mesh.cells.size());
  double expected_cells = 0;
  for (unsigned int c = 0; c < n_owned; ++c)
    expected_cells += std::exp2(2 * (wanted[c] - leaves.levels[c]));
  if (expected_cells = mpi::sum(expected_cells, comm); expected_cells > leaves.most_cells)
    throw InputError(problem.settings.origin("Adaptivity/Levels"),
                     "at t = " + show(flood.time) + " s the indicators ask for about " +
                         show(expected_cells, 2) + " cells; the limit is " +
                         show(leaves.most_cells, 2),
                     "Use fewer Levels, or indicators that mark less.");
  if (leaves.cells != nullptr)
    leaves.cells->update_ghosts(wanted);

  Result result{{wanted, find_leads(leaves, triangles, now, wanted)},
                find_still_water(now, triangles.cell_of, mesh.cells.size())};
  result.flags.levels.resize(n_owned);
  result.still.resize(n_owned);
  return result;
}
} // namespace dwe
