#include <dwe/base/block.h>
#include <dwe/mesh/crests.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/squares/layout.h>
#include <dwe/subgrid/detention.h>
#include <dwe/subgrid/sampling.h>

#include <numeric>

namespace dwe
{
namespace
{
/// With the samples of its edges, this makes up to 80 in a cell. More hardly change a river's
/// levels.
/// The entries are for a triangle and for a square, which has the area of two.
constexpr std::array<unsigned int, 2> most_inner_samples{44, 64};

Corners lambda_at(const Point &place)
{
  return {1 - place.x - place.y, place.x, place.y};
}

/// An edge passes a bank's gap a little to one side, so the gap in its crest need not lie over the
/// channel in its ground. The low points of the crest are moved to the lowest ground.
void open_gaps(std::vector<double> &crest, const std::vector<double> &ground)
{
  // Less than this, in m, is the unevenness of a crest.
  constexpr double least_gap = 0.1;
  Indices ascending(crest.size());
  std::iota(ascending.begin(), ascending.end(), 0);
  std::stable_sort(ascending.begin(), ascending.end(),
                   [&](unsigned int a, unsigned int b) { return crest[a] < crest[b]; });
  for (const unsigned int gap : ascending)
  {
    unsigned int best = gap;
    for (unsigned int k = 0; k < crest.size() && ground[gap] > crest[gap] + least_gap; ++k)
      if (crest[k] > ground[k] + least_gap && crest[k] > crest[gap] && ground[k] < ground[best])
        best = k;
    if (crest[gap] > -HUGE_VAL)
      std::swap(crest[gap], crest[best]);
  }
}

/// A side may lie so far from a @p gap in one of its cells that its crest lacks that. If the gap's
/// channel crosses the side, the crest around the gap is laid over it.
void copy_gap(const SpotLevel &gap, const BankLines &banks, double spacing,
              const std::vector<double> &ground, std::vector<double> &crest)
{
  const std::size_t floor = std::min_element(ground.begin(), ground.end()) - ground.begin();
  if (std::abs(ground[floor] - gap.level) >= least_relief ||
      *std::min_element(crest.begin(), crest.end()) < gap.level + least_relief)
    return;
  const Segment course = banks.nearest_course(gap.point);
  const Point step = spacing / course.length() * (course.to - course.from);
  for (std::size_t k = 0; k < crest.size(); ++k)
    crest[k] =
        std::min(crest[k], banks.nearest_crest(gap.point + (double(k) - double(floor)) * step));
}

/// The profile of a cell's side. The cell across it, the @p other if there is one, must get
/// the same points. So both go along the edge in the same direction.
std::vector<GroundPoint> sample_side(const Segment &side, const CellGround &ground,
                                     const std::optional<CellGround> &other,
                                     const FineTerrain::Lines &lines, bool &is_bank)
{
  const FineTerrain &terrain = ground.terrain;
  const bool forward = ByPosition()(side.from, side.to);
  const Segment edge = forward ? side : Segment{side.to, side.from};
  const Point inward = FineTerrain::inset * Point{side.from.y - side.to.y, side.to.x - side.from.x};
  const unsigned int n = terrain.parts_of_sill(edge.length());

  Line places;
  std::vector<GroundPoint> points;
  std::vector<double> own, higher;
  for (unsigned int k = 0; k < n; ++k)
  {
    const Point place = places.emplace_back(edge.at((k + 0.5) / n));
    GroundPoint &point = points.emplace_back(GroundPoint{{(k + 0.5) / n, 0}, 1.0 / n});
    point.level = own.emplace_back(ground.level(place + inward));
    point.conductivity = ground.conductivity(place + inward);
    if (other)
    {
      point.level = std::max(point.level, other->level(place - inward));
      const double its = other->conductivity(place - inward);
      point.conductivity =
          harmonic_mean(std::min(point.conductivity, its), std::max(point.conductivity, its));
    }
    higher.push_back(point.level);
  }

  std::vector<double> crest =
      other ? terrain.crest(edge, lines, std::min(ground.region, other->region), places)
            : std::vector<double>();

  if (other && lines.bank)
  {
    // Both cells must choose the same gap.
    const auto key = [](const SpotLevel &gap)
    { return std::tuple(gap.level, gap.point.x, gap.point.y); };
    copy_gap(key(ground.gap()) < key(other->gap()) ? ground.gap() : other->gap(),
             terrain.bank_lines, edge.length() / n, higher, crest);
  }

  // A bank that ends between the two cells leaves the rest of their side open.
  for (unsigned int k = 0; k < n && other && lines.bank && !lines.breakline; ++k)
    if (ground.has_way_to(places[k]) && other->has_way_to(places[k]))
      crest[k] = -HUGE_VAL;
  is_bank = std::any_of(crest.begin(), crest.end(), [](double z) { return z > -HUGE_VAL; });
  open_gaps(crest, higher);
  for (unsigned int k = 0; k < n; ++k)
  {
    points[k].level = std::max(points[k].level, is_bank ? crest[k] : -HUGE_VAL);
    points[k].below = points[k].level - own[k];
  }

  points = cluster_along_line(points);
  for (GroundPoint &point : points)
    point.place.x = forward ? point.place.x : 1 - point.place.x;
  return points;
}

CrestMarks mark_crests(const Segment &side, const std::vector<GroundPoint> &profile,
                       const std::array<const CellGround *, 2> &grounds)
{
  const auto level_at = [&](unsigned int k, const Point &point)
  { return grounds[k]->terrain.ground.known_level(grounds[k]->region, point); };
  CrestMarks marks;
  for (std::size_t k = 0; k < profile.size(); ++k)
    marks[k] = is_crest(side, profile[k].place.x, profile[k].level, widest_half_crest, level_at);
  return marks;
}

/// The plane of least squares through the points.
Corners best_plane(const std::vector<GroundPoint> &points)
{
  Block<3> mass{};
  Corners moments{};
  for (const GroundPoint &point : points)
  {
    const Corners lambda = lambda_at(point.place);
    for (unsigned int i = 0; i < 3; ++i)
    {
      moments[i] += point.weight * lambda[i] * (point.level - points[0].level);
      for (unsigned int j = 0; j < 3; ++j)
        mass[3 * i + j] += point.weight * lambda[i] * lambda[j];
    }
  }
  return shifted(multiply<3>(inverse(mass), moments.data()), points[0].level);
}

/// Returns the gradient of a channel through the cell: along the line from the lowest point of the
/// cell's boundary to the lowest of another side, and level across it.
Point channel_gradient(const Lattice &lattice)
{
  std::vector<const Lattice::Node *> lows(lattice.n_corners);
  for (const Lattice::Node &node : lattice.nodes)
    for (unsigned int side = 0; side < lows.size(); ++side)
      if (lattice.is_at_side(node, side) &&
          (lows[side] == nullptr || node.level < lows[side]->level))
        lows[side] = &node;
  std::sort(lows.begin(), lows.end(),
            [](const auto *a, const auto *b) { return a->level < b->level; });
  const Lattice::Node &from = *lows[0], &to = *lows[lows[1] == lows[0] ? 2 : 1];
  const Point way =
      (double(to.i) - from.i) * lattice.along_i + (double(to.j) - from.j) * lattice.along_j;
  if (&from == &to)
    return {};
  return lattice.n * (to.level - from.level) / dot(way, way) *
         Point{dot(way, lattice.along_i), dot(way, lattice.along_j)};
}

using Sides = std::vector<std::vector<GroundPoint>>;

/// The ground beyond a cell's side, if water can pass there.
std::optional<CellGround> ground_beyond(const FineTerrain &terrain, const Mesh &mesh,
                                        const Indices &twins, unsigned int c, unsigned int k)
{
  if (!mesh.squares)
    return twins[3 * c + k] == no_twin
               ? std::nullopt
               : std::optional(CellGround(terrain, mesh, twins[3 * c + k] / 3));
  const Square &square = mesh.squares->cells[c];
  if (square.sides[k].beyond != Square::Beyond::cell)
    return std::nullopt;
  const auto [id, region] = mesh.squares->layout->root_beyond(square, k);
  return CellGround(terrain, region, mesh.squares->grid.centre(id));
}

/// Where no edge follows a bank closely, a cell has some ground on its far side. What of that lies
/// below the cell's lowest way out would be a pond that the terrain lacks, so it is filled.
void fill_beyond_banks(const CellGround &ground, const Mesh &mesh, unsigned int c,
                       const Sides &sides, std::vector<GroundPoint> &points)
{
  double way_out = HUGE_VAL;
  for (const std::vector<GroundPoint> &side : sides)
    for (const GroundPoint &point : side)
      way_out = std::min(way_out, point.level);
  for (GroundPoint &point : points)
    if (point.level < way_out && ground.is_beyond_bank(mesh.point(c, lambda_at(point.place))))
      point.level = way_out;
}

std::shared_ptr<const FineCell> sample_cell(const FineTerrain &terrain, const Mesh &mesh,
                                            const Indices &twins, unsigned int c)
{
  const Lattice lattice(terrain, mesh, c);
  const auto cell = std::make_shared<FineCell>();
  cell->lows.fill(HUGE_VAL);
  std::vector<GroundPoint> points;
  double boundary_weight = 0;
  for (const Lattice::Node &node : lattice.nodes)
  {
    double &low = cell->lows[lattice.nearest_corner(node)];
    low = std::min(low, node.level);
    if (terrain.settings.rain)
      add_detention(terrain, lattice, node, lattice.weight(node), cell->detention);
    const double boundary_share = lattice.boundary_share(node);
    if (boundary_share < 1)
      points.push_back({lattice.place(node), (1 - boundary_share) * lattice.weight(node),
                        node.level, node.conductivity});
    boundary_weight += boundary_share * lattice.weight(node);
  }

  const CellGround ground(terrain, mesh, c);
  Sides sides(n_sides(mesh, c));
  std::array<double, most_sides> crest_widths{};
  for (unsigned int k = 0; k < sides.size(); ++k)
  {
    const Segment edge = cell_side(mesh, c, k).segment;
    const std::optional<CellGround> other = ground_beyond(terrain, mesh, twins, c, k);
    const FineTerrain::Lines lines = other ? terrain.lines_on(mesh, c, k) : FineTerrain::Lines();
    sides[k] = sample_side(edge, ground, other, lines, cell->is_bank[k]);
    if (cell->is_bank[k] && other)
      cell->crests[k] = mark_crests(edge, sides[k], {&ground, &*other});
    crest_widths[k] = lines.width;
  }

  const Corners plane = best_plane(points);
  points =
      cluster(points, {{}, {plane[1] - plane[0], plane[2] - plane[0]}, channel_gradient(lattice)},
              most_inner_samples[static_cast<unsigned int>(cell_shape(mesh))]);
  for (GroundPoint &point : points)
    point.place = {lattice.lambda(point.place)[1], lattice.lambda(point.place)[2]};

  // The sides' own samples take the place of the lattice's outermost nodes.
  for (unsigned int k = 0; k < sides.size(); ++k)
  {
    const auto [from, to] = cell_side(mesh, c, k).ends;
    const double share_of_boundary =
        (is_corner(from) && is_corner(to) ? 1. : 0.5) / reference_cell(mesh).n_corners;
    for (GroundPoint point : sides[k])
    {
      const double s = point.place.x;
      point.place = (1 - s) * Point{boundary_points[from][1], boundary_points[from][2]} +
                    s * Point{boundary_points[to][1], boundary_points[to][2]};
      point.weight *= boundary_weight * share_of_boundary;
      point.level -= point.below;
      points.push_back(point);
    }
  }
  fill_beyond_banks(ground, mesh, c, sides, points);

  const Corners &bed = cell->bed = best_plane(points);
  std::vector<Sample> samples;
  samples.reserve(points.size());
  for (const GroundPoint &point : points)
    samples.push_back(point.over(interpolate(bed, lambda_at(point.place))));
  cell->relief = Relief(samples);
  for (unsigned int k = 0; k < sides.size(); ++k)
  {
    const auto [from, to] = cell_side(mesh, c, k).ends;
    Profile &profile = cell->sides.emplace_back();
    profile.reserve(sides[k].size());
    for (GroundPoint point : sides[k])
    {
      point.weight *= cell->crests[k][profile.size()] ? crest_widths[k] : 1;
      profile.push_back(
          point.over(at_boundary_point(bed, from) +
                     point.place.x * (at_boundary_point(bed, to) - at_boundary_point(bed, from))));
    }
  }
  return cell;
}
} // namespace

std::vector<GroundPoint> cluster_along_line(const std::vector<GroundPoint> &points)
{
  double variance = 0, covariance = 0;
  for (const GroundPoint &point : points)
  {
    variance += point.weight * (point.place.x - 0.5) * (point.place.x - 0.5);
    covariance += point.weight * (point.place.x - 0.5) * (point.level - points[0].level);
  }
  return cluster(points, {{}, {covariance / variance, 0}}, most_profile_samples);
}

void add_subgrid(Mesh &mesh, const std::shared_ptr<const FineTerrain> &terrain,
                 std::vector<std::shared_ptr<const FineCell>> known)
{
  const auto subgrid = std::make_shared<Subgrid>();
  subgrid->terrain = terrain;
  subgrid->cells = std::move(known);
  subgrid->cells.resize(mesh.cells.size());
  // A rank's part of a mesh gets its neighbours and its hollows later, together with its ghosts.
  const Indices &twins = subgrid->twins = mesh.part ? Indices() : find_twins(mesh);
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
  {
    if (!subgrid->cells[c])
      subgrid->cells[c] = sample_cell(*terrain, mesh, twins, c);
    mesh.cells[c].bed = subgrid->cells[c]->bed;
  }
  if (terrain->settings.discretization.scheme == Settings::Discretization::Scheme::finite_volume)
    sample_finite_volumes(mesh, *subgrid);
  if (terrain->settings.rain && !mesh.part)
    subgrid->lost_hollows = find_lost_hollows(mesh, *subgrid);
  mesh.subgrid = subgrid;
}
} // namespace dwe
