#include <dwe/adaptivity/cell_fields.h>
#include <dwe/adaptivity/transfer/transfer.h>
#include <dwe/base/block.h>
#include <dwe/cut_cell/moments.h>
#include <dwe/mesh/geometry/planar.h>
#include <dwe/mesh/part.h>
#include <dwe/subgrid/subgrid.h>

#include <numeric>

namespace dwe
{
namespace
{
/// The places of a field's numbers, which are the cells or the scheme's nodes, on both meshes.
struct Places
{
  double (*area)(const Mesh &mesh, unsigned int place);
  std::vector<std::pair<unsigned int, unsigned int>> kept =
      {};                           ///< The old and the new number of each unchanged one.
  std::vector<Group> groups = {};   ///< The others.
  std::vector<double> volumes = {}; ///< The water in each new one of the groups.
};

/// Applies a TransferRule to one quantity of a field. In each place that quantity has `count`
/// numbers, and those of the next place lie `stride` numbers further.
struct QuantityTransfer
{
  const Mesh &old_mesh, &mesh;
  const Places &places;
  const TransferRule &rule;
  std::size_t count, stride;
  const double *before;
  double *after;

  double old_sum(unsigned int c) const
  {
    return std::accumulate(before + stride * c, before + stride * c + count, 0.0);
  }

  void set_sum(unsigned int c, double sum) const
  {
    std::fill_n(after + stride * c, count, sum / double(count));
  }

  double new_area(const Group &group) const
  {
    double area = 0;
    for (const unsigned int c : group.after)
      area += places.area(mesh, c);
    return area;
  }

  /// The new density is sum(area x density) / sum(area).
  void move_density(const Group &group) const
  {
    double integral = 0;
    for (const unsigned int c : group.before)
      integral += places.area(old_mesh, c) * old_sum(c);
    const double area = new_area(group);
    for (const unsigned int c : group.after)
      set_sum(c, integral / area);
  }

  /// A new place gets the share weight / sum(weight) of the group's amount.
  void move_amount(const Group &group) const
  {
    const auto weight = [&](unsigned int c)
    {
      const double own = places.area(mesh, c);
      return rule.weight ? rule.weight(own, places.volumes[c]) : own;
    };
    double amount = 0, weights = 0;
    for (const unsigned int c : group.before)
      amount += old_sum(c);
    for (const unsigned int c : group.after)
    {
      Assert(weight(c) >= 0, ExcMessage("A weight must not be negative."));
      weights += weight(c);
    }
    const double area = new_area(group);
    for (const unsigned int c : group.after)
      set_sum(c, amount * (weights > 0 ? weight(c) / weights : places.area(mesh, c) / area));
  }

  /// On a child, the parent's shape function phi_i is the sum over the child's corners x_j of
  /// phi_i(x_j) psi_j. So the parent's moment i is the sum of phi_i(x_j) m_j over its children.
  void coarsen_moments(const Group &group) const
  {
    const unsigned int parent = group.after[0];
    for (const unsigned int c : group.before)
      for (unsigned int j = 0; j < 3; ++j)
      {
        const Corners phi = barycentric(mesh, parent, old_mesh.corner(c, j));
        for (unsigned int i = 0; i < 3; ++i)
          after[3 * parent + i] += phi[i] * before[3 * c + j];
      }
  }

  /// The children take the parent's linear function f, whose moments are area (f_j + sum f) / 12.
  void refine_moments(const Group &group) const
  {
    const unsigned int parent = group.before[0];
    const Corners f =
        linear_inverse(scaled(load<3>(before + 3 * parent), 1 / old_mesh.area(parent)));
    double lacking = old_sum(parent);
    for (const unsigned int c : group.after)
    {
      Corners values;
      for (unsigned int j = 0; j < 3; ++j)
        values[j] = interpolate(f, barycentric(old_mesh, parent, mesh.corner(c, j)));
      store<3>(scaled(shifted(values, total(values)), mesh.area(c) / 12), after + 3 * c);
      lacking -= total(load<3>(after + 3 * c));
    }

    // Map coordinates use up half of the digits, which would otherwise show in the integral.
    for (unsigned int k = 3 * group.after.front(); k < 3 * (group.after.back() + 1); ++k)
      after[k] += lacking / double(3 * group.after.size());
  }

  void move() const
  {
    using Kind = TransferRule::Kind;
    if (rule.kind == Kind::reset)
      return;
    // A pool's moments do not project onto another's, so on cut cells only their sum is kept.
    const bool is_cut =
        n_pools(mesh) > mesh.cells.size() || n_pools(old_mesh) > old_mesh.cells.size();
    for (const auto &[from, to] : places.kept)
      std::copy_n(before + stride * from, count, after + stride * to);
    for (const Group &group : places.groups)
      if (rule.kind == Kind::density)
        move_density(group);
      else if (rule.kind == Kind::amount || is_cut)
        move_amount(group);
      else
        group.after.size() == 1 ? coarsen_moments(group) : refine_moments(group);
  }
};
} // namespace

StateTransfer::StateTransfer(const Problem &problem, const State &state, std::vector<bool> at_rest)
    : problem(problem), state(state), still(std::move(at_rest))
{
  // A thousandth of the deepest flow is far below the error of any mesh.
  const double film = 1e-3 * problem.scales.deepest;
  AssertDimension(still.size(), n_owned_cells(*state.mesh()));
  WaterTransfer::Source source{*state.mesh(), state.solution().begin(), still, film};
  water = state.mesh()->subgrid ? make_fine_transfer(std::move(source))
                                : make_planar_transfer(problem, std::move(source));
}

bool StateTransfer::has_displaced_flow() const
{
  const GhostedVector *const displaced = state.find(cell_fields::displaced.name);
  for (unsigned int c = 0; c < still.size() && displaced != nullptr; ++c)
    if ((*displaced)[c] != 0 && !still[c])
      return true;
  return false;
}

State StateTransfer::onto(const std::shared_ptr<Mesh> &mesh) const
{
  const Mesh &old_mesh = *state.mesh();
  Places cells{[](const Mesh &of, unsigned int cell) { return of.area(cell); }},
      nodes{area_of_pool};
  std::vector<double> solution(3 * n_pools(*mesh));
  std::vector<Corners> terrain;
  terrain.reserve(mesh->cells.size());
  for (const Mesh::Cell &cell : mesh->cells)
    terrain.push_back(cell.bed);

  // The water also moves in a cell that stays, if that does not have the terrain's bed.
  std::vector<Family> changed, stayed;
  for (const Family &family : find_families(old_mesh, *mesh))
    if (family.before.size() == family.after.size())
    {
      const auto [from, to] = cells.kept.emplace_back(family.before.first, family.after.first);
      if (!mesh->subgrid && terrain[to] != old_mesh.cells[from].bed)
        stayed.push_back(family);
      for (const unsigned int pool : pools_of(old_mesh, from))
        nodes.kept.emplace_back(pool,
                                pool - first_pool_of(old_mesh, from) + first_pool_of(*mesh, to));
    }
    else
      cells.groups.push_back(Group::of_cells(changed.emplace_back(family)));
  for (const auto &[from, to] : nodes.kept)
    std::copy_n(state.solution().begin() + 3 * from, 3, &solution[3 * to]);
  nodes.groups = water->move(changed, *mesh, solution.data());
  if (!stayed.empty())
    water->move(stayed, *mesh, solution.data());
  Assert(std::all_of(solution.begin(), solution.end(), [](double v) { return std::isfinite(v); }),
         ExcMessage("The transferred water must be finite."));

  // The water of standard DG may be negative, and so cannot be a weight.
  cells.volumes.resize(mesh->cells.size());
  nodes.volumes.resize(n_pools(*mesh));
  if (problem.settings.discretization.scheme != Settings::Discretization::Scheme::dg)
    for (const Group &group : nodes.groups)
      for (const unsigned int node : group.after)
        cells.volumes[cell_of(*mesh, node)] += nodes.volumes[node] =
            area_of_pool(*mesh, node) *
            storage_of(*mesh, node).mean_depth(load<3>(&solution[3 * node]));

  const auto move_field = [&](const StateField &field, const double *before, double *after)
  {
    const std::size_t count = field.place.is_on_unknowns ? 3 : 1;
    for (unsigned int k = 0; k < field.place.components && !mesh->cells.empty(); ++k)
      QuantityTransfer{old_mesh,   *mesh,    field.place.is_on_unknowns ? nodes : cells,
                       field.rule, count,    count * field.place.components,
                       before + k, after + k}
          .move();
  };
  State next = state.adapted_to(mesh, move_field);
  std::copy(solution.begin(), solution.end(), next.solution().begin());
  GhostedVector &displaced = next.field(cell_fields::displaced);
  for (unsigned int c = 0; c < terrain.size(); ++c)
    displaced[c] = mesh->cells[c].bed != terrain[c] ? 1 : 0;
  return next;
}
} // namespace dwe
