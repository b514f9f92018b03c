#include <dwe/adaptivity/adapter.h>
#include <dwe/adaptivity/fine_transfer.h>
#include <dwe/base/format.h>
#include <dwe/cut_cell/moments.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/limits.h>
#include <dwe/schemes/space.h>
#include <dwe/subgrid/sampling.h>

#include <utility>

namespace dwe
{

Adapter::Adapter(const Problem &problem, std::shared_ptr<const Mesh> coarse_mesh, double accuracy)
    : problem(problem), coarse(std::move(coarse_mesh)), ground(problem.settings, *coarse),
      transfer(problem), indicators(problem, accuracy),
      forest(*coarse, ground, 2 * problem.settings.adaptivity.levels)
{
}

std::shared_ptr<const Mesh> Adapter::start(double horizon)
{
  // Each round projects the initial condition afresh, so that nothing is lost on the way.
  for (unsigned int round = 0;; ++round)
  {
    leaves = forest.leaves();
    water.resize(forest.n_nodes());
    for (const unsigned int leaf : leaves)
      water[leaf].bed = forest[leaf].cell.bed;
    Flood flood;
    flood.mesh = make_mesh();
    keep_beds(*flood.mesh);
    if (round == 2)
      return flood.mesh;

    flood.law = problem.law;
    flood.time = problem.settings.time.start;
    const auto space = make_space(problem, *flood.mesh);
    const WholeState state = state_at_rest(space->initial_values());
    space->present_all(flood.mesh, state, flood);
    wish(survey(flood, nullptr, horizon));
    forest.close();
    forest.commit();
  }
}

std::shared_ptr<const Mesh> Adapter::adapt(const Flood &flood, WholeState &state, double horizon)
{
  const Situation now = survey(flood, &state, horizon);
  wish(now);
  take_water(now, state);
  for (unsigned int root = 0; root < forest.n_roots(); ++root)
    merge_unwanted(root);
  forest.close();

  bool differs = false;
  forest.descend(
      [&](unsigned int node)
      {
        differs = differs || forest[node].wanted != forest[node].split;
        return !differs && forest[node].split;
      });
  if (!differs)
    return nullptr;

  if (coarse->subgrid)
    return move_fine_water(flood, state);
  divide_wanted();
  forest.commit();
  leaves = forest.leaves();
  auto mesh = make_mesh();
  state = state_at_rest(std::vector<double>(3 * leaves.size()));
  for (unsigned int c = 0; c < leaves.size(); ++c)
    set_water(water[leaves[c]], mesh->area(c), c, state);
  return mesh;
}

Situation Adapter::survey(const Flood &flood, const WholeState *state, double horizon) const
{
  Situation now = indicators.survey(flood, find_twins(*flood.mesh), horizon);
  for (unsigned int c = 0; c < leaves.size(); ++c)
  {
    now.level.push_back(0.5 * forest[leaves[c]].depth);

    if (state != nullptr)
      now.rise.push_back(total(load<3>(&state->rate[3 * c])) / flood.mesh->area(c));
  }
  return now;
}

void Adapter::wish(const Situation &now)
{
  Indices depths(leaves.size());
  double expected_cells = 0;
  for (unsigned int c = 0; c < leaves.size(); ++c)
  {
    depths[c] = std::ceil(2 * indicators.wanted_level(now, c) - 1e-9);
    expected_cells += std::exp2(depths[c] - 2 * now.level[c]);
  }
  indicators.check_count(expected_cells, most_cells, now.flood.time);

  forest.begin();
  for (unsigned int c = 0; c < leaves.size(); ++c)
  {
    if (depths[c] == 0)
      continue;
    const Forest::Node &leaf = forest[leaves[c]];
    forest.want_within(leaves[c], depths[c]);

    // Where the wish ends, it is carried on as far as the water goes before the next adaptation.
    const auto &others = now.neighbours[c];
    if (std::none_of(others.begin(), others.end(),
                     [&](unsigned int other)
                     { return other != Situation::none && depths[other] + 1 < depths[c]; }))
      continue;
    const double reach = 0.5 * leaf.radius * std::exp2(0.5 * leaf.depth - 0.5 * depths[c]);
    const Point travel = now.horizon * drift(now, c);
    if (highest(now.flood.v[c]) > 0)
      forest.want_along(leaves[c], {leaf.centre, leaf.centre + travel}, reach + 0.2 * norm(travel),
                        depths[c]);
  }
}

void Adapter::take_water(const Situation &now, const WholeState &state)
{
  const std::vector<bool> still = find_still_water(now);
  water.resize(forest.n_nodes());
  for (unsigned int c = 0; c < leaves.size(); ++c)
  {
    water[leaves[c]] = water_of(*now.flood.mesh, state, c);
    water[leaves[c]].still = still[c];
  }
}

/// Returns whether the node can be a leaf of the next mesh, and if so gives it its water.
bool Adapter::merge_unwanted(unsigned int node)
{
  if (!forest[node].split)
    return !forest[node].wanted;
  const unsigned int first = forest.children(node);
  const bool first_merges = merge_unwanted(first);
  const bool second_merges = merge_unwanted(first + 1);
  if (first_merges && second_merges && !forest[node].wanted)
    if (const std::optional<Water> merged =
            coarse->subgrid
                ? water[first]
                : transfer.merge({water[first], water[first + 1]}, forest[node].cell.bed))
    {
      water[node] = *merged;
      return true;
    }
  forest.want(node);
  return false;
}

void Adapter::divide_wanted()
{
  forest.descend(
      [&](unsigned int node)
      {
        if (forest[node].wanted && !forest[node].split)
        {
          const unsigned int first = forest.children(node);
          water.resize(forest.n_nodes());
          const std::array<Water, 2> halves =
              transfer.divide(water[node], {forest[first].cell.bed, forest[first + 1].cell.bed});
          std::copy(halves.begin(), halves.end(), &water[first]);
        }
        return forest[node].wanted;
      });
}

std::shared_ptr<const Mesh> Adapter::move_fine_water(const Flood &flood, WholeState &state)
{
  // A family descends from a node that is a leaf of one mesh, and in the other a leaf or divided.
  std::map<unsigned int, Family> families;
  const auto family_of = [&](unsigned int leaf) -> Family &
  {
    unsigned int top = leaf;
    for (unsigned int node = forest[leaf].parent; node != no_index; node = forest[node].parent)
      top = forest[node].split && forest[node].wanted ? top : node;
    return families[top];
  };
  for (unsigned int c = 0; c < leaves.size(); ++c)
  {
    Family &family = family_of(leaves[c]);
    family.before.push_back(c);
    family.still = family.still || water[leaves[c]].still;
  }
  unsigned int count = 0;
  forest.descend(
      [&](unsigned int node)
      {
        if (!forest[node].wanted)
          family_of(node).after.push_back(count++);
        return forest[node].wanted;
      });

  forest.commit();
  leaves = forest.leaves();
  water.resize(forest.n_nodes());
  const std::shared_ptr<Mesh> mesh = make_mesh();
  const WholeState old_state =
      std::exchange(state, state_at_rest(std::vector<double>(3 * leaves.size())));
  for (const auto &[top, family] : families)
    transfer_on_fine_terrain(family, *flood.mesh, old_state, *mesh, state);
  keep_beds(*mesh);
  return mesh;
}

/// On the fine terrain the beds are the best planes, and otherwise the water's.
std::shared_ptr<Mesh> Adapter::make_mesh()
{
  auto mesh = std::make_shared<Mesh>(forest.mesh());
  for (unsigned int c = 0; c < leaves.size(); ++c)
    mesh->cells[c].bed = water[leaves[c]].bed;
  if (!coarse->subgrid)
    return mesh;

  std::vector<std::shared_ptr<const FineCell>> known;
  known.reserve(leaves.size());
  for (const unsigned int leaf : leaves)
    known.push_back(fine_cells[leaf]);
  add_subgrid(*mesh, coarse->subgrid->terrain, std::move(known));
  fine_cells.clear();
  for (unsigned int c = 0; c < leaves.size(); ++c)
    fine_cells[leaves[c]] = mesh->subgrid->cells[c];
  return mesh;
}

void Adapter::keep_beds(const Mesh &mesh)
{
  for (unsigned int c = 0; c < leaves.size(); ++c)
    water[leaves[c]].bed = mesh.cells[c].bed;
}

void Adapter::save(Archive &checkpoint)
{
  std::vector<double> &depths = checkpoint.arrays["mesh/depths"];
  std::vector<double> &beds = checkpoint.arrays["mesh/beds"];
  for (const unsigned int leaf : leaves)
  {
    depths.push_back(forest[leaf].depth);
    beds.insert(beds.end(), water[leaf].bed.begin(), water[leaf].bed.end());
  }
}

std::shared_ptr<const Mesh> Adapter::resume(const Archive &checkpoint)
{
  // The leaves' depths, in order, determine the trees.
  const std::vector<double> &depths = checkpoint.array("mesh/depths");
  std::size_t next = 0;
  forest.descend(
      [&](unsigned int node)
      {
        const unsigned int depth = forest[node].depth;
        if (next < depths.size() && depth < depths[next] && depth < forest.most_depth)
          forest.want(node);
        else
          ++next;
        return forest[node].wanted;
      });
  forest.close();
  forest.commit();
  leaves = forest.leaves();

  const std::vector<double> &beds = checkpoint.array("mesh/beds", 3 * leaves.size());
  water.resize(forest.n_nodes());
  const std::shared_ptr<Mesh> mesh = make_mesh();
  for (unsigned int c = 0; c < leaves.size(); ++c)
    mesh->cells[c].bed = load<3>(&beds[3 * c]);
  keep_beds(*mesh);
  return mesh;
}
} // namespace dwe
