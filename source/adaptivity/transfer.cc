#include <dwe/adaptivity/transfer.h>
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

Corners level_of(const Water &water)
{
  return {water.bed[0] + water.v[0], water.bed[1] + water.v[1], water.bed[2] + water.v[2]};
}

/// What a few divisions and merges can lose of a bed.
double rounding(const Corners &bed)
{
  return 1e-14 * (std::abs(bed[0]) + highest(bed) - lowest(bed));
}

double gap(const Corners &a, const Corners &b)
{
  const Corners between = difference(a, b);
  return std::max(highest(between), -lowest(between));
}

/// Whether the water is shallower than its surface falls across the cell.
bool is_sheet(const Water &water, CellShape shape)
{
  const Corners level = level_of(water);
  return highest(water.v, shape) <= highest(level, shape) - lowest(level, shape);
}

/// How linear functions pass between a cell and its N children.
template <std::size_t N>
struct Division;

template <>
struct Division<2>
{
  static constexpr CellShape shape = CellShape::triangle;
  static Corners restrict(const Corners &f, unsigned int k) { return restrict_to_child(f, k); }
  static Corners extend(const Corners &f, unsigned int k) { return extend_to_parent(f, k); }
  static Corners project(const std::array<Corners, 2> &f) { return project_to_parent(f[0], f[1]); }
};

template <>
struct Division<4>
{
  using Plane = frame::Plane<double>;
  static constexpr CellShape shape = CellShape::square;

  /// Of child k, in (xi, eta).
  static Point centre(unsigned int k) { return {k % 2 == 0 ? -0.5 : 0.5, k < 2 ? -0.5 : 0.5}; }

  static Corners restrict(const Corners &f, unsigned int k)
  {
    const Plane plane = Plane::of(f);
    return Plane{plane.at(centre(k).x, centre(k).y), plane.x / 2, plane.y / 2}.values();
  }

  static Corners extend(const Corners &f, unsigned int k)
  {
    const Plane plane = Plane::of(f);
    return Plane{plane.at(-2 * centre(k).x, -2 * centre(k).y), 2 * plane.x, 2 * plane.y}.values();
  }

  static Corners project(const std::array<Corners, 4> &f) { return project_to_square(f); }
};

/// Lowers or raises all children's beds alike, under the same level, until they hold @p depth.
template <std::size_t N>
void fit_beds(std::array<Water, N> &children, double depth)
{
  constexpr CellShape shape = Division<N>::shape;
  const auto mean_after = [&](double shift)
  {
    double sum = 0;
    for (const Water &child : children)
      sum += mean_depth(shifted(child.v, shift), shape);
    return sum / N;
  };
  if (std::abs(mean_after(0) - depth) <= 1e-15 * depth)
    return;

  double low = HUGE_VAL, high = -HUGE_VAL;
  for (const Water &child : children)
  {
    low = std::min(low, -highest(child.v, shape));
    high = std::max(high, depth - lowest(child.v, shape));
  }
  for (int halving = 0; halving < 40; ++halving)
  {
    const double middle = 0.5 * (low + high);
    (mean_after(middle) < depth ? low : high) = middle;
  }

  // The search has settled how the children share the water; each then gets exactly its share.
  const double scale = depth / mean_after(high);
  for (Water &child : children)
  {
    child.v = with_mean_depth(child.v, scale * mean_depth(shifted(child.v, high), shape), shape);
    child.bed = shifted(child.bed, -high);
  }
}
} // namespace

Water water_of(const Mesh &mesh, const WholeState &state, unsigned int c)
{
  const double area = mesh.area(c);
  return {mesh.cells[c].bed,
          load<3>(&state.solution[3 * c]),
          linear_inverse(scaled(load<3>(&state.rate[3 * c]), 1 / area)),
          total(load<3>(&state.carry[3 * c])) / area,
          total(load<3>(&state.soaked[3 * c])) / 3,
          false};
}

void set_water(const Water &water, double area, unsigned int c, WholeState &state)
{
  store<3>(water.v, &state.solution[3 * c]);
  store<3>(scaled(shifted(water.rise, total(water.rise)), area / 12), &state.rate[3 * c]);
  std::fill_n(&state.carry[3 * c], 3, water.carry * area / 3);
  std::fill_n(&state.soaked[3 * c], 3, water.soaked);
}

/// The parent's slope is 3 times the mean of f xi. Means count from the first child's, so a
/// constant comes through without rounding.
Corners project_to_square(const std::array<Corners, 4> &children)
{
  using Plane = frame::Plane<double>;
  const double base = Plane::of(children[0]).mean;
  Plane sum{0, 0, 0};
  for (unsigned int k = 0; k < 4; ++k)
  {
    const Plane child = Plane::of(children[k]);
    const double mean = child.mean - base;
    const Point centre = Division<4>::centre(k);
    sum = {sum.mean + mean / 4, sum.x + 0.75 * mean * centre.x + child.x / 8,
           sum.y + 0.75 * mean * centre.y + child.y / 8};
  }
  sum.mean += base;
  return sum.values();
}

WaterTransfer::WaterTransfer(const Problem &problem)
    : film(1e-3 * problem.scales.deepest),
      signed_depth(problem.settings.discretization.scheme == Settings::Discretization::Scheme::dg),
      rains(problem.settings.rain != nullptr)
{
}

double WaterTransfer::volume(const Corners &v, CellShape shape) const
{
  return signed_depth ? total(v) / 3 : mean_depth(v, shape);
}

/// A film lies on whatever bed it is given, and so does the sheet that rain sends down a slope.
bool WaterTransfer::follows_bed(const Water &water, CellShape shape) const
{
  return !water.still && (volume(water.v, shape) <= film || (rains && is_sheet(water, shape)));
}

// Water that keeps its level goes through the level itself, bed + v. A lake's is the same number
// at every corner, so it comes through without rounding, and not even noise starts to flow.

template <std::size_t N>
std::array<Water, N> WaterTransfer::divide(const Water &parent,
                                           const std::array<Corners, N> &beds) const
{
  constexpr CellShape shape = Division<N>::shape;
  std::array<Water, N> children;
  std::array<Corners, N> old_beds;
  double lift = 0; // Of the new beds, so that their mean is the old one's.
  for (unsigned int k = 0; k < N; ++k)
  {
    children[k] = parent;
    children[k].bed = old_beds[k] = Division<N>::restrict(parent.bed, k);
    children[k].v = Division<N>::restrict(parent.v, k);
    children[k].rise = Division<N>::restrict(parent.rise, k);
    lift += total(difference(old_beds[k], beds[k])) / (3 * N);
  }
  const auto on = [&](const std::array<Corners, N> &its_beds, double shift)
  {
    std::array<Water, N> moved = children;
    for (unsigned int k = 0; k < N; ++k)
    {
      moved[k].bed = shifted(its_beds[k], shift);
      moved[k].v = difference(Division<N>::restrict(level_of(parent), k), moved[k].bed);
    }
    return moved;
  };
  const auto is_covered = [](const Water &water) { return lowest(water.v, shape) > 0; };

  const std::array<Water, N> lifted = on(beds, lift);
  if (!follows_bed(parent, shape) && is_covered(parent) &&
      std::all_of(lifted.begin(), lifted.end(), is_covered))
    children = lifted;
  else if (parent.still)
    children = highest(parent.v, shape) > 0 ? on(old_beds, 0) : children;
  else if (follows_bed(parent, shape) || signed_depth ||
           (is_covered(parent) && is_sheet(parent, shape)))
    for (unsigned int k = 0; k < N; ++k)
      children[k].bed = beds[k];
  else
    fit_beds(children = on(beds, 0), volume(parent.v, shape));

  double mean = 0;
  for (const Water &child : children)
    mean += volume(child.v, shape) / N;
  for (Water &child : children)
  {
    if (!signed_depth && mean > 0)
      child.carry *= volume(child.v, shape) / mean;
    if (!signed_depth && highest(child.v, shape) <= 0)
      child.v = {};
  }
  return children;
}

template <std::size_t N>
std::optional<Water> WaterTransfer::merge(const std::array<Water, N> &children,
                                          const Corners &bed) const
{
  constexpr CellShape shape = Division<N>::shape;
  const auto projected = [&](const auto &function_of)
  {
    std::array<Corners, N> functions;
    for (unsigned int k = 0; k < N; ++k)
      functions[k] = std::invoke(function_of, children[k]);
    return Division<N>::project(functions);
  };
  Water parent{projected(&Water::bed), projected(&Water::v), projected(&Water::rise)};
  bool submerged = lowest(parent.v, shape) > 0;
  std::array<double, N> volumes;
  double depth = 0, deepest = -HUGE_VAL, bend = 0;
  unsigned int fullest = 0;
  for (unsigned int k = 0; k < N; ++k)
  {
    parent.carry += children[k].carry / N;
    parent.soaked += children[k].soaked / N;
    parent.still = parent.still || children[k].still;
    submerged = submerged && lowest(children[k].v, shape) > 0;
    depth += (volumes[k] = volume(children[k].v, shape)) / N;
    deepest = std::max(deepest, highest(children[k].v, shape));
    bend = std::max(bend, gap(Division<N>::extend(children[0].bed, 0),
                              Division<N>::extend(children[k].bed, k)));
    fullest = volumes[k] >= volumes[fullest] ? k : fullest;
  }

  const bool on_new_bed = follows_bed(children[fullest], shape) && !parent.still;
  if (submerged && !on_new_bed)
  {
    parent.v = difference(projected(level_of), parent.bed);
    return parent;
  }

  // A shore merges only where the bed is plane enough for the water not to notice.
  if (on_new_bed)
    parent.bed = bed;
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

template std::array<Water, 2> WaterTransfer::divide(const Water &,
                                                    const std::array<Corners, 2> &) const;
template std::array<Water, 4> WaterTransfer::divide(const Water &,
                                                    const std::array<Corners, 4> &) const;
template std::optional<Water> WaterTransfer::merge(const std::array<Water, 2> &,
                                                   const Corners &) const;
template std::optional<Water> WaterTransfer::merge(const std::array<Water, 4> &,
                                                   const Corners &) const;
} // namespace dwe
