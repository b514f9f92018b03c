#include <dwe/adaptivity/transfer/planar.h>
#include <dwe/adaptivity/transfer/water_transfer.h>
#include <dwe/base/assert.h>
#include <dwe/base/block.h>
#include <dwe/cut_cell/moments.h>

#include <functional>

namespace dwe
{
namespace
{
Corners difference(const Corners &a, const Corners &b)
{
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

Corners level_of(const PlanarWater &water)
{
  return {water.bed[0] + water.v[0], water.bed[1] + water.v[1], water.bed[2] + water.v[2]};
}

/// Returns the most that a few refinements and coarsenings can change a bed by rounding.
double rounding(const Corners &bed)
{
  return 1e-14 * (std::abs(bed[0]) + highest(bed) - lowest(bed));
}

double gap(const Corners &a, const Corners &b)
{
  const Corners between = difference(a, b);
  return std::max(highest(between), -lowest(between));
}

/// Returns whether the water is shallower than its surface falls across the cell.
bool is_sheet(const PlanarWater &water, CellShape shape)
{
  const Corners level = level_of(water);
  return highest(water.v, shape) <= highest(level, shape) - lowest(level, shape);
}

/// Lowers or raises all children's beds alike, under the same level, until they hold @p depth.
template <std::size_t N>
void fit_beds(std::array<PlanarWater, N> &children, double depth)
{
  constexpr CellShape shape = Division<N>::shape;
  const auto mean_after = [&](double shift)
  {
    double sum = 0;
    for (const PlanarWater &child : children)
      sum += mean_depth(shifted(child.v, shift), shape);
    return sum / N;
  };
  if (std::abs(mean_after(0) - depth) <= 1e-15 * depth)
    return;

  double low = HUGE_VAL, high = -HUGE_VAL;
  for (const PlanarWater &child : children)
  {
    low = std::min(low, -highest(child.v, shape));
    high = std::max(high, depth - lowest(child.v, shape));
  }

  // Forty halvings leave a trillionth of the range of the children's depths.
  for (int halving = 0; halving < 40; ++halving)
  {
    const double middle = 0.5 * (low + high);
    (mean_after(middle) < depth ? low : high) = middle;
  }

  // The search has settled how the children share the water; each then gets exactly its share.
  const double scale = depth / mean_after(high);
  for (PlanarWater &child : children)
  {
    child.v = with_mean_depth(child.v, scale * mean_depth(shifted(child.v, high), shape), shape);
    child.bed = shifted(child.bed, -high);
  }
}
} // namespace

template <std::size_t N>
PlanarDivision<N>::PlanarDivision(const Problem &problem, double film)
    : film(film),
      signed_depth(problem.settings.discretization.scheme == Settings::Discretization::Scheme::dg),
      rains(problem.settings.rain != nullptr)
{
}

template <std::size_t N>
double PlanarDivision<N>::volume(const Corners &v) const
{
  return signed_depth ? total(v) / 3 : mean_depth(v, shape);
}

/// A film lies on whatever bed it is given, and so does the sheet that rain sends down a slope.
template <std::size_t N>
bool PlanarDivision<N>::follows_bed(const PlanarWater &water) const
{
  return !water.still && (volume(water.v) <= film || (rains && is_sheet(water, shape)));
}

// Water that keeps its level goes through the level itself, bed + v. A lake's is the same number
// at every corner, so it comes through without rounding, and not even noise starts to flow.

template <std::size_t N>
auto PlanarDivision<N>::refine(const PlanarWater &parent, const std::array<Corners, N> &beds) const
    -> Children
{
  std::array<PlanarWater, N> children;
  std::array<Corners, N> old_beds;
  double lift = 0; // Raised by this, the new beds have the old one's mean.
  for (unsigned int k = 0; k < N; ++k)
  {
    children[k] = parent;
    children[k].bed = old_beds[k] = Division<N>::restrict(parent.bed, k);
    children[k].v = Division<N>::restrict(parent.v, k);
    lift += total(difference(old_beds[k], beds[k])) / (3 * N);
  }
  const auto on = [&](const std::array<Corners, N> &its_beds, double shift)
  {
    std::array<PlanarWater, N> moved = children;
    for (unsigned int k = 0; k < N; ++k)
    {
      moved[k].bed = shifted(its_beds[k], shift);
      moved[k].v = difference(Division<N>::restrict(level_of(parent), k), moved[k].bed);
    }
    return moved;
  };
  const auto is_covered = [](const PlanarWater &water) { return lowest(water.v, shape) > 0; };

  const std::array<PlanarWater, N> lifted = on(beds, lift);
  if (!follows_bed(parent) && is_covered(parent) &&
      std::all_of(lifted.begin(), lifted.end(), is_covered))
    children = lifted;
  else if (parent.still)
    children = highest(parent.v, shape) > 0 ? on(old_beds, 0) : children;
  else if (follows_bed(parent) || signed_depth || (is_covered(parent) && is_sheet(parent, shape)))
    for (unsigned int k = 0; k < N; ++k)
      children[k].bed = beds[k];
  else
    fit_beds(children = on(beds, 0), volume(parent.v));

  for (PlanarWater &child : children)
    if (!signed_depth && highest(child.v, shape) <= 0)
      child.v = {};
  return children;
}

template <std::size_t N>
std::optional<PlanarWater> PlanarDivision<N>::coarsen(const Children &children,
                                                      const std::optional<Corners> &bed) const
{
  const auto projected = [&](const auto &function_of)
  {
    std::array<Corners, N> functions;
    for (unsigned int k = 0; k < N; ++k)
      functions[k] = std::invoke(function_of, children[k]);
    return Division<N>::project(functions);
  };
  PlanarWater parent{projected(&PlanarWater::bed), projected(&PlanarWater::v)};
  bool submerged = lowest(parent.v, shape) > 0;
  std::array<double, N> volumes;
  double depth = 0, deepest = -HUGE_VAL, bend = 0;
  unsigned int fullest = 0;
  for (unsigned int k = 0; k < N; ++k)
  {
    parent.still = parent.still || children[k].still;
    submerged = submerged && lowest(children[k].v, shape) > 0;
    depth += (volumes[k] = volume(children[k].v)) / N;
    deepest = std::max(deepest, highest(children[k].v, shape));
    bend = std::max(bend, gap(Division<N>::extend(children[0].bed, 0),
                              Division<N>::extend(children[k].bed, k)));
    fullest = volumes[k] >= volumes[fullest] ? k : fullest;
  }

  const bool on_new_bed = follows_bed(children[fullest]) && !parent.still;
  if (submerged && !on_new_bed)
  {
    parent.v = difference(projected(level_of), parent.bed);
    return parent;
  }

  // A shore is coarsened only where the bed is plane enough for the water not to notice: to half of
  // its depth if it moves, and to rounding if it is at rest.
  if (on_new_bed)
    parent.bed = bed.value_or(parent.bed);
  else if (bend > (parent.still ? 10 * rounding(parent.bed) : 0.5 * deepest))
    return std::nullopt;
  if (submerged || signed_depth)
    return parent;
  if (depth == 0)
  {
    parent.v = {}; // The projection of dry cells need not be dry.
    return parent;
  }

  // At the shore each child's surface counts by its water.
  const auto surface = [&](unsigned int k)
  { return Division<N>::extend(on_new_bed ? children[k].v : level_of(children[k]), k); };
  Corners blended = surface(fullest);
  for (unsigned int k = 0; k < N; ++k)
    for (unsigned int i = 0; i < 3; ++i)
      blended[i] += volumes[k] / (N * depth) * (surface(k)[i] - surface(fullest)[i]);
  parent.v = on_new_bed ? blended : difference(blended, parent.bed);
  if (!parent.still || std::abs(mean_depth(parent.v, shape) - depth) > rounding(parent.bed))
    parent.v = with_mean_depth(parent.v, depth, shape);
  return parent;
}

template class PlanarDivision<2>;
template class PlanarDivision<4>;

namespace
{
/// Takes the water of a family through its tree, one division at a time.
template <std::size_t N>
class PlanarTransfer final : public WaterTransfer
{
public:
  PlanarTransfer(const Problem &problem, Source old)
      : old(std::move(old)), division(problem, this->old.film)
  {
  }

  bool may_coarsen(const CellRange &cells) const override
  {
    return coarsened(cells, std::nullopt).has_value();
  }

  std::vector<Group> move(const std::vector<Family> &families, Mesh &mesh,
                          double *solution) const override
  {
    std::vector<Group> groups;
    for (const Family &family : families)
    {
      const std::optional<PlanarWater> water =
          coarsened(family.before, mesh.cells[family.after.first].bed);
      Assert(water.has_value(), ExcMessage("Cells were coarsened that the water does not allow."));
      refine(water.value(), family.after, mesh, solution);
      groups.push_back(Group::of_cells(family));
    }
    return groups;
  }

private:
  /// Returns the water of the ancestor that these old cells fill.
  std::optional<PlanarWater> coarsened(const CellRange &cells,
                                       const std::optional<Corners> &bed) const
  {
    if (const unsigned int c = cells.first; cells.size() == 1)
      return PlanarWater{old.mesh.cells[c].bed, load<3>(old.solution + 3 * c), old.still[c]};
    std::array<PlanarWater, N> children;
    for (unsigned int k = 0; k < N; ++k)
      if (const auto child = coarsened(cells_of_child(old.mesh, cells, k, N), std::nullopt))
        children[k] = *child;
      else
        return std::nullopt;
    return division.coarsen(children, bed);
  }

  /// Returns the projection of these cells' beds onto the ancestor that they fill.
  static Corners bed_over(const Mesh &mesh, const CellRange &cells)
  {
    return cells.size() == 1 ? mesh.cells[cells.first].bed
                             : Division<N>::project(beds_of_children(mesh, cells));
  }

  static std::array<Corners, N> beds_of_children(const Mesh &mesh, const CellRange &cells)
  {
    std::array<Corners, N> beds;
    for (unsigned int k = 0; k < N; ++k)
      beds[k] = bed_over(mesh, cells_of_child(mesh, cells, k, N));
    return beds;
  }

  void refine(const PlanarWater &water, const CellRange &cells, Mesh &mesh, double *solution) const
  {
    if (cells.size() == 1)
    {
      mesh.cells[cells.first].bed = water.bed;
      return store<3>(water.v, solution + 3 * cells.first);
    }
    const std::array<PlanarWater, N> children =
        division.refine(water, beds_of_children(mesh, cells));
    for (unsigned int k = 0; k < N; ++k)
      refine(children[k], cells_of_child(mesh, cells, k, N), mesh, solution);
  }

  const Source old;
  const PlanarDivision<N> division;
};
} // namespace

std::unique_ptr<WaterTransfer> make_planar_transfer(const Problem &problem,
                                                    WaterTransfer::Source source)
{
  if (cell_shape(source.mesh) == CellShape::square)
    return std::make_unique<PlanarTransfer<4>>(problem, std::move(source));
  return std::make_unique<PlanarTransfer<2>>(problem, std::move(source));
}
} // namespace dwe
