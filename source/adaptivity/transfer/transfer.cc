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
/// Applies a TransferRule to one quantity of a field. In each cell that quantity has `count`
/// numbers, and those of the next cell lie `stride` numbers further.
struct QuantityTransfer
{
  const Mesh &old_mesh, &mesh;
  const std::vector<double> &volumes; ///< The water in each new cell.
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

  /// The new density is sum(area x density) / sum(area).
  void move_density(const Family &family) const
  {
    double integral = 0;
    for (unsigned int c = family.before.first; c < family.before.end; ++c)
      integral += old_mesh.area(c) * old_sum(c);
    const double area = area_of(mesh, family.after);
    for (unsigned int c = family.after.first; c < family.after.end; ++c)
      set_sum(c, integral / area);
  }

  /// A new cell gets the share weight / sum(weight) of the family's amount.
  void move_amount(const Family &family) const
  {
    double amount = 0, weights = 0;
    for (unsigned int c = family.before.first; c < family.before.end; ++c)
      amount += old_sum(c);
    for (unsigned int c = family.after.first; c < family.after.end; ++c)
    {
      Assert(rule.weight(mesh, c, volumes[c]) >= 0, ExcMessage("A weight must not be negative."));
      weights += rule.weight(mesh, c, volumes[c]);
    }
    const double area = area_of(mesh, family.after);
    for (unsigned int c = family.after.first; c < family.after.end; ++c)
      set_sum(c, amount * (weights > 0 ? rule.weight(mesh, c, volumes[c]) / weights
                                       : mesh.area(c) / area));
  }

  /// On a child, the parent's shape function phi_i is the sum over the child's corners x_j of
  /// phi_i(x_j) psi_j. So the parent's moment i is the sum of phi_i(x_j) m_j over its children.
  void coarsen_moments(const Family &family) const
  {
    const unsigned int parent = family.after.first;
    for (unsigned int c = family.before.first; c < family.before.end; ++c)
      for (unsigned int j = 0; j < 3; ++j)
      {
        const Corners phi = barycentric(mesh, parent, old_mesh.corner(c, j));
        for (unsigned int i = 0; i < 3; ++i)
          after[3 * parent + i] += phi[i] * before[3 * c + j];
      }
  }

  /// The children take the parent's linear function f, whose moments are area (f_j + sum f) / 12.
  void refine_moments(const Family &family) const
  {
    const unsigned int parent = family.before.first;
    const Corners f =
        linear_inverse(scaled(load<3>(before + 3 * parent), 1 / old_mesh.area(parent)));
    double lacking = old_sum(parent);
    for (unsigned int c = family.after.first; c < family.after.end; ++c)
    {
      Corners values;
      for (unsigned int j = 0; j < 3; ++j)
        values[j] = interpolate(f, barycentric(old_mesh, parent, mesh.corner(c, j)));
      store<3>(scaled(shifted(values, total(values)), mesh.area(c) / 12), after + 3 * c);
      lacking -= total(load<3>(after + 3 * c));
    }

    // Map coordinates use up half of the digits, which would otherwise show in the integral.
    for (unsigned int k = 3 * family.after.first; k < 3 * family.after.end; ++k)
      after[k] += lacking / (3 * family.after.size());
  }

  void move(const Family &family) const
  {
    using Kind = TransferRule::Kind;
    if (rule.kind == Kind::reset)
      return;
    if (family.before.size() == family.after.size())
      std::copy_n(before + stride * family.before.first, count,
                  after + stride * family.after.first);
    else if (rule.kind == Kind::density)
      move_density(family);
    else if (rule.kind == Kind::amount)
      move_amount(family);
    else
      family.after.size() == 1 ? coarsen_moments(family) : refine_moments(family);
  }
};

/// A cell on the fine terrain may get other samples when its neighbours change.
bool is_unchanged(const Family &family, const Mesh &old_mesh, const Mesh &mesh)
{
  return family.before.size() == family.after.size() &&
         &storage_of(old_mesh, family.before.first) == &storage_of(mesh, family.after.first);
}
} // namespace

StateTransfer::StateTransfer(const Problem &problem, const State &state, std::vector<bool> still)
    : problem(problem), state(state)
{
  // A thousandth of the deepest flow is far below the error of any mesh.
  const double film = 1e-3 * problem.scales.deepest;
  AssertDimension(still.size(), n_owned_cells(*state.mesh()));
  WaterTransfer::Source source{*state.mesh(), state.solution().begin(), std::move(still), film};
  water = state.mesh()->subgrid ? make_fine_transfer(std::move(source))
                                : make_planar_transfer(problem, std::move(source));
}

State StateTransfer::onto(const std::shared_ptr<Mesh> &mesh) const
{
  const Mesh &old_mesh = *state.mesh();
  const std::vector<Family> families = find_families(old_mesh, *mesh);
  std::vector<double> solution(3 * mesh->cells.size()), volumes(mesh->cells.size());

  // The water of standard DG may be negative, and so cannot be a weight.
  const bool is_positive =
      problem.settings.discretization.scheme != Settings::Discretization::Scheme::dg;
  for (const Family &family : families)
    if (is_unchanged(family, old_mesh, *mesh))
    {
      mesh->cells[family.after.first].bed = old_mesh.cells[family.before.first].bed;
      std::copy_n(state.solution().begin() + 3 * family.before.first, 3,
                  &solution[3 * family.after.first]);
    }
    else
    {
      water->move(family, *mesh, solution.data());
      for (unsigned int c = family.after.first; c < family.after.end && is_positive; ++c)
        volumes[c] = mesh->area(c) * storage_of(*mesh, c).mean_depth(load<3>(&solution[3 * c]));
    }
  Assert(std::all_of(solution.begin(), solution.end(), [](double v) { return std::isfinite(v); }),
         ExcMessage("The transferred water must be finite."));

  const auto move_field = [&](const StateField &field, const double *before, double *after)
  {
    const std::size_t count = field.place.is_on_unknowns ? 3 : 1;
    for (unsigned int k = 0; k < field.place.components && !families.empty(); ++k)
    {
      const QuantityTransfer quantity{old_mesh,   *mesh,    volumes,
                                      field.rule, count,    count * field.place.components,
                                      before + k, after + k};
      for (const Family &family : families)
        quantity.move(family);
    }
  };
  State next = state.adapted_to(mesh, move_field);
  std::copy(solution.begin(), solution.end(), next.solution().begin());
  return next;
}
} // namespace dwe
