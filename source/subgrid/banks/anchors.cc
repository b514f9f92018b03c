#include <dwe/base/indices.h>
#include <dwe/mesh/coverage.h>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/squares/layout.h>
#include <dwe/subgrid/banks/anchors.h>

#include <set>
#include <unordered_map>

namespace dwe
{
namespace
{
/// A cell's boundary is searched a little inside it, by this share of the way to its centre.
constexpr double inset = 1e-3;

/// Ground that takes more of a cell's size to rise by that much is a swell in the plain.
constexpr double widest_ditch = 0.1;

struct Spot
{
  Point point;
  double level = HUGE_VAL;
};

class Search
{
public:
  Search(const Mesh &mesh, const Ground &ground, const BankLines &banks, double spacing)
      : ground(ground), banks(banks), spacing(spacing), coverage(mesh)
  {
  }

  struct Cell
  {
    Line corners;
    Point centre;
    double size;
    unsigned int region;
  };

  /// Adds to @p blocked_channels.
  Anchor anchor_of(const Cell &cell, Line &blocked_channels) const
  {
    const auto [near, far] = lowest_on_rim(cell);

    if (far.level == HUGE_VAL)
      return {cell.centre};

    // With about the same level on both sides, the channel passes through a gap in the bank, or
    // else past its end.
    const bool is_level = std::abs(far.level - near.level) < least_relief;
    const Box box = bounds(cell.corners);
    if (const SpotLevel gap = banks.lowest_in(box);
        is_level && gap.level < far.level + least_relief)
      return {cell.centre, HUGE_VAL, gap};
    if (is_level)
    {
      Anchor anchor{cell.centre};
      anchor.passes_end = banks.ends_in(box) && way_to_far_side(far, cell.size) < HUGE_VAL &&
                          are_joined(near, far, box);
      return anchor;
    }
    const double width = way_to_far_side(far, cell.size);
    if (far.level < near.level && width < HUGE_VAL)
      return {far.point, far.level + least_relief};
    if (width < widest_ditch * cell.size)
      blocked_channels.push_back(far.point);
    return {cell.centre};
  }

private:
  /// The lowest points of a cell's boundary on its centre's side of the banks, and beyond them.
  std::array<Spot, 2> lowest_on_rim(const Cell &cell) const
  {
    std::array<Spot, 2> lowest;
    for (const Segment &side : segments({closed(cell.corners)}))
    {
      const auto n = static_cast<unsigned int>(std::ceil(side.length() / spacing));
      for (unsigned int k = 0; k < n; ++k)
      {
        const Point on_side = side.at(double(k) / n);
        const Point point = on_side + inset * (cell.centre - on_side);
        Spot &best = lowest[banks.separate(cell.centre, point) ? 1 : 0];
        if (const double level = ground.level(cell.region, point); level < best.level)
          best = {point, level};
      }
    }
    return lowest;
  }

  /// Whether a channel's floor leads from one spot to the other within the box.
  bool are_joined(const Spot &from, const Spot &to, const Box &box) const
  {
    const double top_of_floor = std::max(from.level, to.level) + least_relief;
    const Box reach = widened(box, spacing);
    using Step = std::pair<int, int>;
    std::set<Step> seen{{0, 0}};
    for (std::vector<Step> open{{0, 0}}; !open.empty();)
    {
      const auto [i, j] = open.back();
      open.pop_back();
      const Point point = from.point + spacing * Point{double(i), double(j)};
      if (point.x < reach.lower.x || point.x > reach.upper.x || point.y < reach.lower.y ||
          point.y > reach.upper.y)
        continue;
      if (const auto [place, region] = coverage.place_near(point, from.point);
          ground.level(region, place) > top_of_floor)
        continue;
      if (norm(point - to.point) < 2 * spacing && !banks.separate(point, to.point))
        return true;
      for (const Step &next : {Step{i + 1, j}, {i - 1, j}, {i, j + 1}, {i, j - 1}})
        if (seen.insert(next).second)
          open.push_back(next);
    }
    return false;
  }

  /// How far from the spot, away from the bank, the ground has risen by a channel's depth. Infinite
  /// if it falls first, or stays level for @p reach. At the domain's edge the way goes on along
  /// that.
  double way_to_far_side(const Spot &spot, double reach) const
  {
    const Point away = spot.point - banks.nearest_point(spot.point);
    for (unsigned int k = 1; k * spacing < reach && norm(away) > 0; ++k)
    {
      const auto [place, region] =
          coverage.place_near(spot.point + k * spacing / norm(away) * away, spot.point);
      if (const double rise = ground.level(region, place) - spot.level;
          std::abs(rise) > least_relief)
        return rise > 0 ? k * spacing : HUGE_VAL;
    }
    return HUGE_VAL;
  }

  const Ground &ground;
  const BankLines &banks;
  const double spacing;
  const Coverage coverage;
};
} // namespace

Anchors::Anchors(const Mesh &mesh, const Ground &ground, const BankLines &banks, double spacing)
{
  if (banks.empty())
    return;
  const auto search = std::make_shared<const Search>(mesh, ground, banks, spacing);
  if (mesh.squares)
  {
    of_square = [this, search, &banks, layout = mesh.squares->layout,
                 known = std::unordered_map<std::uint64_t, Anchor>()](
                    const Point &point) mutable -> std::optional<Anchor>
    {
      const auto [id, region] = layout->root_at(point).value();
      const Box box = layout->grid.box(id);
      if (!banks.meet(box))
        return std::nullopt;
      if (known.count(id.key()) == 0)
        known[id.key()] = search->anchor_of(
            {as_polygon(box).outer, layout->grid.centre(id), box.upper.x - box.lower.x, region},
            blocked_channels);
      return known[id.key()];
    };
    return;
  }

  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    if (const Point &first = mesh.corner(c, 0), &second = mesh.corner(c, 1),
        &third = mesh.corner(c, 2);
        banks.meet(cell_bounds(mesh, c)))
      entries.push_back({{first, second, third},
                         search->anchor_of({{first, second, third},
                                            mesh.centre(c),
                                            std::sqrt(2 * mesh.area(c)),
                                            mesh.cells[c].region},
                                           blocked_channels)});
  index_entries();
}

Anchors::Anchors(Unpacker &unpack)
{
  unpack(entries);
  index_entries();
}

void Anchors::index_entries()
{
  std::vector<Box> all;
  all.reserve(entries.size());
  for (const Entry &entry : entries)
    all.push_back(bounds(Line(entry.corners.begin(), entry.corners.end())));
  boxes = BoxIndex(all);
}

std::optional<Anchor> Anchors::at(const Point &centre) const
{
  if (of_square)
    return of_square(centre);
  for (const unsigned int k : entries.empty() ? Indices() : boxes.meeting({centre, centre}))
  {
    const auto &[a, b, c] = entries[k].corners;
    const double turn = cross(b - a, centre - a);
    if (turn * cross(c - b, centre - b) > 0 && turn * cross(a - c, centre - c) > 0)
      return entries[k].anchor;
  }
  return std::nullopt;
}
} // namespace dwe
