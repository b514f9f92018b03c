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

Corners sum(const Corners &a, const Corners &b)
{
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

Corners level_of(const PlanarWater &water)
{
  return sum(water.bed, water.v);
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

/// Lowers or raises the level of all @p parts alike, until they hold the mean @p depth.
template <std::size_t M>
void fit_level(std::array<PlanarWater, M> &parts, double depth, CellShape shape)
{
  const auto mean_after = [&](double shift)
  {
    double sum = 0;
    for (const PlanarWater &part : parts)
      sum += mean_depth(shifted(part.v, shift), shape);
    return sum / M;
  };
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (const PlanarWater &part : parts)
  {
    low = std::min(low, -highest(part.v, shape));
    high = std::max(high, depth - lowest(part.v, shape));
  }

  // Forty halvings leave a trillionth of the range of the parts' depths.
  for (int halving = 0; halving < 40; ++halving)
  {
    const double middle = 0.5 * (low + high);
    (mean_after(middle) < depth ? low : high) = middle;
  }

  // The search has settled how the parts share the water; each then gets exactly its share.
  const double scale = depth / mean_after(high);
  for (PlanarWater &part : parts)
    part.v = with_mean_depth(part.v, scale * mean_depth(shifted(part.v, high), shape), shape);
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

/// Puts the @p parts of the moving water @p whole, which have equal areas, on other @p beds. The
/// surface keeps its slope, and is lowered or raised to keep its volume.
template <std::size_t N>
template <std::size_t M>
void PlanarDivision<N>::take_beds(const PlanarWater &whole, const std::array<Corners, M> &beds,
                                  std::array<PlanarWater, M> &parts) const
{
  const double depth = volume(whole.v);
  const bool keeps_depth = follows_bed(whole) ||
                           (is_sheet(whole, shape) && (signed_depth || lowest(whole.v, shape) > 0));
  double held = 0;
  for (unsigned int k = 0; k < M; ++k)
  {
    if (!keeps_depth)
      parts[k].v = sum(parts[k].v, difference(parts[k].bed, beds[k]));
    parts[k].bed = beds[k];
    held += volume(parts[k].v) / M;
  }
  if (keeps_depth)
    return;
  const auto is_covered = [&](const PlanarWater &part)
  { return lowest(part.v, shape) > std::max(0.0, held - depth); };
  if (!signed_depth && !std::all_of(parts.begin(), parts.end(), is_covered))
    return fit_level(parts, depth, shape);
  for (PlanarWater &part : parts)
    part.v = shifted(part.v, depth - held);
}

template <std::size_t N>
PlanarWater PlanarDivision<N>::on_bed(const PlanarWater &water, const Corners &bed) const
{
  std::array<PlanarWater, 1> moved{water};
  if (!water.still && bed != water.bed)
    take_beds(water, std::array<Corners, 1>{bed}, moved);
  return moved[0];
}

// Water at rest goes through its level itself, bed + v. That is the same number at every corner,
// so it comes through without rounding, and not even noise starts to flow. Its bed must then have
// the same mean as before, or at the shore be the same plane.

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

  if (!parent.still)
    take_beds(parent, beds, children);
  else if (const std::array<PlanarWater, N> lifted = on(beds, lift);
           is_covered(parent) && std::all_of(lifted.begin(), lifted.end(), is_covered))
    children = lifted;
  else if (highest(parent.v, shape) > 0)
    children = on(old_beds, 0);

  for (PlanarWater &child : children)
    if (!signed_depth && highest(child.v, shape) <= 0)
      child.v = {};
  return children;
}

template <std::size_t N>
std::optional<PlanarWater> PlanarDivision<N>::coarsen(const Children &children) const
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

  // Cells are coarsened only where the bed is plane enough for the water not to notice: to a tenth
  // of its depth if it moves, and at the shore of water at rest to rounding.
  const bool keeps_depth = follows_bed(children[fullest]) && !parent.still;
  if (parent.still ? !submerged && bend > 10 * rounding(parent.bed)
                   : !keeps_depth && bend > 0.1 * deepest)
    return std::nullopt;
  if (submerged && !keeps_depth)
    parent.v = difference(projected(level_of), parent.bed);
  if (submerged || signed_depth)
    return parent;
  if (depth == 0)
  {
    parent.v = {}; // The projection of dry cells need not be dry.
    return parent;
  }

  // At the shore each child's surface counts by its water.
  const auto surface = [&](unsigned int k)
  { return Division<N>::extend(keeps_depth ? children[k].v : level_of(children[k]), k); };
  Corners blended = surface(fullest);
  for (unsigned int k = 0; k < N; ++k)
    for (unsigned int i = 0; i < 3; ++i)
      blended[i] += volumes[k] / (N * depth) * (surface(k)[i] - surface(fullest)[i]);
  parent.v = keeps_depth ? blended : difference(blended, parent.bed);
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

  bool may_coarsen(const CellRange &cells) const override { return coarsened(cells).has_value(); }

  std::vector<Group> move(const std::vector<Family> &families, Mesh &mesh,
                          double *solution) const override
  {
    std::vector<Group> groups;
    for (const Family &family : families)
    {
      const std::optional<PlanarWater> water = coarsened(family.before);
      Assert(water.has_value(), ExcMessage("Cells were coarsened that the water does not allow."));
      refine(family.after.size() > 1
                 ? water.value()
                 : division.on_bed(water.value(), mesh.cells[family.after.first].bed),
             family.after, mesh, solution);
      groups.push_back(Group::of_cells(family));
    }
    return groups;
  }

private:
  /// Returns the water of the ancestor that these old cells fill.
  std::optional<PlanarWater> coarsened(const CellRange &cells) const
  {
    if (const unsigned int c = cells.first; cells.size() == 1)
      return PlanarWater{old.mesh.cells[c].bed, load<3>(old.solution + 3 * c), old.still[c]};
    std::array<PlanarWater, N> children;
    for (unsigned int k = 0; k < N; ++k)
      if (const auto child = coarsened(cells_of_child(old.mesh, cells, k, N)))
        children[k] = *child;
      else
        return std::nullopt;
    return division.coarsen(children);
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
