#include <dwe/adaptivity/square_adapter.h>
#include <dwe/base/block.h>
#include <dwe/base/mpi.h>
#include <dwe/cut_cell/wet_part.h>
#include <dwe/discretization/node_layout.h>
#include <dwe/discretization/square_forest.h>
#include <dwe/mesh/part.h>
#include <dwe/schemes/square_flood.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
namespace
{
using Wish = SquareForest<2>::Wish;

/// The new cells from @p first to before @p last that lie in a square, as the end of those in its
/// child k.
const unsigned int *end_of_child(const SquareId &id, unsigned int k, const unsigned int *first,
                                 const unsigned int *last, const Mesh &mesh)
{
  return std::find_if(first, last,
                      [&](unsigned int c)
                      { return !id.child(k).contains(mesh.squares->cells[c].id); });
}

/// The projection of the beds of those cells onto the square that they fill.
Corners bed_over(const SquareId &id, const unsigned int *first, const unsigned int *last,
                 const Mesh &mesh)
{
  if (last - first == 1)
    return mesh.cells[*first].bed;
  std::array<Corners, 4> beds;
  for (unsigned int k = 0; k < 4; ++k)
  {
    const unsigned int *const end = end_of_child(id, k, first, last, mesh);
    beds[k] = bed_over(id.child(k), std::exchange(first, end), end, mesh);
  }
  return project_to_square(beds);
}

/// Whether four squares on the fine terrain have both dry ground and more than a @p film of water.
/// One surface over them would let ponds drain through their sills, and no indicator sees that.
bool has_shore(const Mesh &mesh, const WholeState &state, unsigned int first, double film)
{
  constexpr double all_wet = 0.999; // The weights of samples are floats.
  double depth = 0, wet_share = 0;
  for (unsigned int c = first; c < first + 4; ++c)
  {
    const ValueAndSlope water =
        mesh.subgrid->cells[c]->relief.water(load<3>(&state.solution[3 * c]));
    depth += water.value / 4;
    wet_share += water.slope / 4;
  }
  return depth > film && wet_share < all_wet;
}
} // namespace

void insert_with_ancestors(SquareId id, SquareSet &set)
{
  while (set.insert(id.key()).second && id.level > 0)
    id = id.parent();
}

void divide_all(const SquareSet &divided, SquareForest<2> &forest)
{
  while (forest.mark([&](const SquareId &id)
                     { return divided.count(id.key()) > 0 ? Wish::divide : Wish::keep; }))
    forest.execute();
}

SquareAdapter::SquareAdapter(const Problem &problem, double accuracy)
    : problem(problem), indicators(problem, accuracy), water_transfer(problem)
{
}

bool SquareAdapter::plan(const Flood &flood, const WholeState *state, const NodeLayout &layout,
                         double horizon, SquareForest<2> &forest)
{
  const Mesh &mesh = *flood.mesh;
  const std::vector<Square> &squares = mesh.squares->cells;
  const FloodOnTriangles view(mesh, false);
  const SquareTriangles &triangles = *view.triangles;
  Flood on_triangles;
  view.show(flood, on_triangles);
  Situation now = indicators.survey(on_triangles, triangles.twins, horizon);
  for (unsigned int c = 0; c < squares.size(); ++c)
  {
    now.level.resize(triangles.first[c + 1], squares[c].id.level - squares[c].root_level);
    if (state != nullptr)
      now.rise.resize(triangles.first[c + 1], total(load<3>(&state->rate[3 * c])) / mesh.area(c));
  }

  // The wanted levels, counted from the roots.
  std::vector<double> levels(squares.size());
  const std::vector<bool> still_triangles = find_still_water(now);
  still.assign(layout.n_owned, false);
  double expected_cells = 0;
  mpi::with_shared_errors(
      layout.comm,
      [&]
      {
        for (unsigned int c = 0; c < layout.n_owned; ++c)
        {
          for (unsigned int t = triangles.first[c]; t < triangles.first[c + 1]; ++t)
          {
            levels[c] = std::max(levels[c], std::ceil(indicators.wanted_level(now, t) - 1e-9));
            still[c] = still[c] || still_triangles[t];
          }
          expected_cells += std::exp2(2 * (levels[c] - now.level[triangles.first[c]]));
        }
      });
  indicators.check_count(mpi::sum(expected_cells, layout.comm),
                         SquareLayout::most_squares(layout.comm), flood.time);
  layout.update_ghosts(levels);

  divided.clear();
  for (unsigned int c = 0; c < layout.n_owned; ++c)
    if (levels[c] > 0)
      want_within(squares[c].id, squares[c].root_level + unsigned(levels[c]));
  const SquareGrid &grid = mesh.squares->grid;
  const unsigned int base = forest.layout->base_level;
  const Box own = owned_bounds(mesh);
  for (const Lead &lead :
       mpi::all_gather(find_leads(mesh, triangles, now, levels), layout.comm).entries)
  {
    const Box box = widened(bounds(lead.path), lead.radius);
    const Point side = grid.sides_at(base);
    const Point from =
                    Point{std::max(box.lower.x, own.lower.x), std::max(box.lower.y, own.lower.y)} -
                    grid.origin,
                to = Point{std::min(box.upper.x, own.upper.x), std::min(box.upper.y, own.upper.y)} -
                     grid.origin;
    if (from.x >= to.x || from.y >= to.y)
      continue;
    for (unsigned int row = std::max(0.0, from.y / side.y); row < to.y / side.y; ++row)
      for (unsigned int column = std::max(0.0, from.x / side.x); column < to.x / side.x; ++column)
        want_along(mesh, lead, {base, column, row});
  }

  // Four siblings follow each other.
  SquareSet merged;
  for (unsigned int c = 0; c + 3 < layout.n_owned; ++c)
    if (const SquareId &id = squares[c].id;
        id.level > squares[c].root_level && id.parent().child(0).key() == id.key() &&
        id.parent().child(3).key() == squares[c + 3].id.key() &&
        divided.count(id.parent().key()) == 0 && may_merge(mesh, state, c))
      merged.insert(id.parent().key());
  return forest.mark(
      [&](const SquareId &id)
      {
        return divided.count(id.key()) > 0                           ? Wish::divide
               : id.level > 0 && merged.count(id.parent().key()) > 0 ? Wish::merge
                                                                     : Wish::keep;
      });
}

/// Where a wish ends, it is carried on as far as the water goes before the next adaptation.
std::vector<SquareAdapter::Lead> SquareAdapter::find_leads(const Mesh &mesh,
                                                           const SquareTriangles &triangles,
                                                           const Situation &now,
                                                           const std::vector<double> &levels) const
{
  Indices square_of;
  for (unsigned int c = 0; c < levels.size(); ++c)
    square_of.resize(triangles.first[c + 1], c);

  // A lead is as wide as this share of the wished side, and widens by a share of its length, since
  // the flow may turn.
  constexpr double least_radius = 0.25, spread = 0.2;
  std::vector<Lead> leads;
  for (unsigned int c = 0; c < n_owned_cells(mesh); ++c)
  {
    bool ends_here = false;
    Point travel;
    for (unsigned int t = triangles.first[c]; t < triangles.first[c + 1] && levels[c] > 0; ++t)
      for (const unsigned int other : now.neighbours[t])
        ends_here = ends_here || (other != Situation::none && levels[square_of[other]] < levels[c]);
    if (!ends_here)
      continue;
    bool is_wet = false;
    for (unsigned int t = triangles.first[c]; t < triangles.first[c + 1]; ++t)
      if (const Point its = now.horizon * drift(now, t);
          highest(now.flood.v[t]) > 0 && norm(its) >= norm(travel))
      {
        travel = its;
        is_wet = true;
      }
    const Square &square = mesh.squares->cells[c];
    const unsigned int level = square.root_level + unsigned(levels[c]);
    const Point centre = mesh.squares->grid.centre(square.id);
    if (is_wet)
      leads.push_back({{centre, centre + travel},
                       least_radius * mesh.squares->grid.sides_at(level).x + spread * norm(travel),
                       level});
  }
  return leads;
}

void SquareAdapter::want_within(const SquareId &id, unsigned int level)
{
  insert_with_ancestors(id.ancestor(std::min(id.level, level - 1)), divided);
  for (unsigned int k = 0; k < 4 && id.level + 1 < level; ++k)
    want_within(id.child(k), level);
}

void SquareAdapter::want_along(const Mesh &mesh, const Lead &lead, const SquareId &id)
{
  const SquareLayout &layout = *mesh.squares->layout;
  if (id.level >= lead.level || distance(lead.path, layout.grid.centre(id)) >
                                    lead.radius + 0.5 * norm(layout.grid.sides_at(id.level)))
    return;
  if (divided.count(id.key()) == 0)
  {
    const std::optional<SquareLayout::Root> root = layout.root_of(id);
    if (root ? id.level >= root->id.level + problem.settings.adaptivity.levels
             : !layout.must_be_divided(id))
      return;
    insert_with_ancestors(id, divided);
  }
  for (unsigned int k = 0; k < 4; ++k)
    want_along(mesh, lead, id.child(k));
}

bool SquareAdapter::may_merge(const Mesh &mesh, const WholeState *state, unsigned int first) const
{
  if (state == nullptr)
    return true;
  if (mesh.subgrid)
    return still[first] || !has_shore(mesh, *state, first, water_transfer.film);
  std::array<Water, 4> children;
  for (unsigned int k = 0; k < 4; ++k)
  {
    children[k] = water_of(mesh, *state, first + k);
    children[k].still = still[first + k];
  }
  return water_transfer.merge(children, {}).has_value();
}

void SquareAdapter::execute(SquareForest<2> &forest) const
{
  forest.execute();
  divide_all(divided, forest);
}

/// Both meshes run along the same Z-curve.
std::vector<Family> SquareAdapter::find_families(const Mesh &old_mesh, const Mesh &mesh) const
{
  const std::vector<Square> &old_squares = old_mesh.squares->cells, &squares = mesh.squares->cells;
  std::vector<Family> families;
  for (unsigned int before = 0, after = 0; after < n_owned_cells(mesh);)
  {
    const SquareId &old_id = old_squares[before].id, &id = squares[after].id,
                   &top = old_id.level < id.level ? old_id : id;
    Family &family = families.emplace_back();
    for (; before < n_owned_cells(old_mesh) && top.contains(old_squares[before].id); ++before)
    {
      family.before.push_back(before);
      family.still = family.still || still[before];
    }
    for (; after < n_owned_cells(mesh) && top.contains(squares[after].id); ++after)
      family.after.push_back(after);
    if (family.before.empty() || family.after.empty())
      throw std::logic_error("A rank's squares must cover the same ground after an adaptation.");
  }
  return families;
}

void SquareAdapter::divide(const Water &water, const SquareId &id, const unsigned int *first,
                           const unsigned int *last, Mesh &mesh, WholeState &state) const
{
  if (last - first == 1)
  {
    mesh.cells[*first].bed = water.bed;
    return set_water(water, mesh.area(*first), *first, state);
  }
  std::array<const unsigned int *, 5> starts{first};
  std::array<Corners, 4> beds;
  for (unsigned int k = 0; k < 4; ++k)
  {
    starts[k + 1] = end_of_child(id, k, starts[k], last, mesh);
    beds[k] = bed_over(id.child(k), starts[k], starts[k + 1], mesh);
  }
  const std::array<Water, 4> children = water_transfer.divide(water, beds);
  for (unsigned int k = 0; k < 4; ++k)
    divide(children[k], id.child(k), starts[k], starts[k + 1], mesh, state);
}

WholeState SquareAdapter::transfer(const std::vector<Family> &families, const Mesh &old_mesh,
                                   const WholeState &old_state, Mesh &mesh) const
{
  WholeState state = state_at_rest(std::vector<double>(3 * mesh.cells.size()));
  for (const Family &family : families)
  {
    if (mesh.subgrid)
      transfer_on_fine_terrain(family, old_mesh, old_state, mesh, state);
    if (mesh.subgrid || copy_if_unchanged(family, old_mesh, old_state, mesh, state))
      continue;

    std::array<Water, 4> old_water;
    for (unsigned int k = 0; k < family.before.size(); ++k)
    {
      old_water.at(k) = water_of(old_mesh, old_state, family.before[k]);
      old_water[k].still = still[family.before[k]];
    }
    const Water water =
        family.before.size() == 1
            ? old_water[0]
            : water_transfer.merge(old_water, mesh.cells[family.after[0]].bed).value();
    divide(water, old_mesh.squares->cells[family.before[0]].id, family.after.data(),
           family.after.data() + family.after.size(), mesh, state);
  }
  return state;
}
} // namespace dwe
