#include <dwe/base/indices.h>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/subgrid/banks/anchors.h>

namespace dwe
{
namespace
{
/// A cell's rim is searched a little inside it, by this share of the way to its centre.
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
      : mesh(mesh), ground(ground), banks(banks), spacing(spacing), locator(mesh)
  {
  }

  /// The lowest points of a cell's rim on its centre's side of the banks, and beyond them.
  std::array<Spot, 2> lowest_on_rim(unsigned int c) const
  {
    std::array<Spot, 2> lowest;
    for (unsigned int i = 0; i < 3; ++i)
    {
      const Segment side = segment(mesh, 3 * c + i);
      const auto n = static_cast<unsigned int>(std::ceil(side.length() / spacing));
      for (unsigned int k = 0; k < n; ++k)
      {
        const Point on_side = side.at(double(k) / n);
        const Point point = on_side + inset * (mesh.centre(c) - on_side);
        Spot &best = lowest[banks.separate(mesh.centre(c), point) ? 1 : 0];
        if (const double level = ground.level(mesh.cells[c].region, point); level < best.level)
          best = {point, level};
      }
    }
    return lowest;
  }

  /// How far from the spot, away from the bank, the ground has risen by a channel's depth. Infinite
  /// if it falls first, or stays level for @p reach. At the domain's edge the way goes on along
  /// that.
  double way_to_far_side(const Spot &spot, double reach) const
  {
    const Point away = spot.point - banks.nearest_point(spot.point);
    for (unsigned int k = 1; k * spacing < reach && norm(away) > 0; ++k)
    {
      const auto [cell, lambda] = locator.nearest(spot.point + k * spacing / norm(away) * away);
      if (const double rise =
              ground.level(mesh.cells[cell].region, mesh.point(cell, lambda)) - spot.level;
          std::abs(rise) > least_relief)
        return rise > 0 ? k * spacing : HUGE_VAL;
    }
    return HUGE_VAL;
  }

private:
  const Mesh &mesh;
  const Ground &ground;
  const BankLines &banks;
  const double spacing;
  const Locator locator;
};
} // namespace

Anchors::Anchors(const Mesh &mesh, const Ground &ground, const BankLines &banks, double spacing)
{
  if (banks.empty())
    return;
  const Search search(mesh, ground, banks, spacing);
  std::vector<Box> all;
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
  {
    const std::array<Point, 3> corners{mesh.corner(c, 0), mesh.corner(c, 1), mesh.corner(c, 2)};
    const Box box = bounds(Line(corners.begin(), corners.end()));
    if (!banks.meet(box))
      continue;
    all.push_back(box);
    Anchor &anchor = entries.emplace_back(Entry{corners, {mesh.centre(c)}}).anchor;
    const auto [near, far] = search.lowest_on_rim(c);

    // With about the same level on both sides, the channel passes through a gap in the bank.
    if (far.level == HUGE_VAL || std::abs(far.level - near.level) < least_relief)
      continue;
    const double size = std::sqrt(2 * mesh.area(c));
    const double width = search.way_to_far_side(far, size);
    if (far.level < near.level && width < HUGE_VAL)
      anchor = {far.point, far.level + least_relief};
    else if (width < widest_ditch * size)
      blocked_channels.push_back(far.point);
  }
  boxes = BoxIndex(all);
}

std::optional<Anchor> Anchors::of(const Mesh &mesh, unsigned int cell) const
{
  const Point centre = mesh.centre(cell);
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
