#include <dwe/base/format.h>
#include <dwe/data/rasters/raster.h>
#include <dwe/subgrid/dividing_lines.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace dwe
{
namespace
{
double length_of(const Settings::Structure &structure)
{
  double sum = 0;
  for (const Line &line : structure.location.lines)
    sum += length(line);
  return sum;
}

std::vector<Segment> barrier_segments(const Settings::Structure &structure)
{
  return structure.is_barrier ? segments(structure.location.lines) : std::vector<Segment>();
}

bool is_same(const Point &a, const Point &b)
{
  return a.x == b.x && a.y == b.y;
}
} // namespace

DividingLines::DividingLines(const Settings &settings)
{
  find_hosts(settings);
  for (unsigned int s = 0; s < hosts.size(); ++s)
    for (const Line &line : settings.structures[s].location.lines)
      if (settings.structures[s].is_barrier && hosts[s] == s && !settings.mesh.is_always_cut)
        add(line, s, {});

  std::map<Point, double, ByPosition> levels;
  for (const SpotLevel &spot : settings.mesh.breaklines.levels)
    if (std::isfinite(spot.level))
    {
      double &level = levels.try_emplace(spot.point, spot.level).first->second;
      level = std::max(level, spot.level);
    }
  const std::size_t first_breakline = pieces.size();
  for (const Line &line : drawn_lines(settings.mesh.breaklines))
    add(line, no_index, levels);
  // A raster's pixels show a ridge without help, whereas a formula's may lie between two samples.
  if (dynamic_cast<const RasterField *>(settings.terrain.elevation.get()) != nullptr)
    pieces.erase(std::remove_if(pieces.begin() + std::ptrdiff_t(first_breakline), pieces.end(),
                                [](const Piece &piece) { return std::isnan(piece.levels[0]); }),
                 pieces.end());
  index_pieces();
  join_ends(settings);
  index_pieces();
}

/// A barrier's host is the longest barrier along which all of it runs.
void DividingLines::find_hosts(const Settings &settings)
{
  const std::vector<Settings::Structure> &structures = settings.structures;
  hosts.resize(structures.size());
  std::iota(hosts.begin(), hosts.end(), 0);
  Indices longest_first = hosts;
  std::stable_sort(longest_first.begin(), longest_first.end(),
                   [&](unsigned int a, unsigned int b)
                   { return length_of(structures[a]) > length_of(structures[b]); });
  std::vector<std::pair<unsigned int, SegmentIndex>> standing;
  for (const unsigned int s : longest_first)
  {
    const std::vector<Segment> own = barrier_segments(structures[s]);
    if (own.empty())
      continue;
    const auto host =
        std::find_if(standing.begin(), standing.end(),
                     [&](const auto &other)
                     {
                       const auto is_near = [&](const Point &point)
                       { return !other.second.within(joining_distance, point).empty(); };
                       return std::all_of(own.begin(), own.end(),
                                          [&](const Segment &piece) {
                                            return is_near(piece.from) && is_near(piece.at(0.5)) &&
                                                   is_near(piece.to);
                                          });
                     });
    if (host != standing.end())
      hosts[s] = host->first;
    else
      standing.emplace_back(s, SegmentIndex(own));
  }
}

void DividingLines::add(const Line &line, unsigned int structure,
                        const std::map<Point, double, ByPosition> &levels)
{
  const std::size_t first = pieces.size();
  for (const Segment &segment : segments({line}))
    if (segment.length() > 0)
    {
      const auto from = levels.find(segment.from), to = levels.find(segment.to);
      pieces.push_back({segment, structure,
                        from != levels.end() && to != levels.end()
                            ? std::array{from->second, to->second}
                            : std::array<double, 2>{NAN, NAN}});
    }
  if (pieces.size() > first && !is_same(line.front(), line.back()))
    pieces[first].is_free[0] = pieces.back().is_free[1] = true;
}

void DividingLines::index_pieces()
{
  std::vector<Segment> all;
  all.reserve(pieces.size());
  for (const Piece &piece : pieces)
    all.push_back(piece.segment);
  index = SegmentIndex(std::move(all));
}

/// An end gets a further piece that reaches the nearest other line, or the line's own other end.
void DividingLines::join_ends(const Settings &settings)
{
  // The piece passes the other line by this share of its length, so that rounding leaves no slit.
  constexpr double overlap = 0.01;
  // The account names no more joints than this, and none that is shorter, in m.
  constexpr std::size_t most_listed = 10;
  constexpr double least_listed = 1e-3;
  const std::vector<Piece> drawn = pieces;
  for (unsigned int p = 0; p < drawn.size(); ++p)
    for (unsigned int end = 0; end < 2; ++end)
    {
      if (!drawn[p].is_free[end])
        continue;
      const Point tip = end == 0 ? drawn[p].segment.from : drawn[p].segment.to;
      // The pieces of the same line that lead up to the tip are no other line.
      const auto leads_to_tip = [&](unsigned int other)
      {
        double between = 0;
        for (unsigned int k = std::min(p, other); k < std::max(p, other); ++k)
          between += drawn[k].is_free[1] ? HUGE_VAL : drawn[end == 0 ? k : k + 1].segment.length();
        return between <= 2 * joining_distance;
      };
      std::optional<Point> nearest;
      for (const unsigned int other : index.within(joining_distance, tip))
        if (const Point point = nearest_point(index[other], tip);
            !leads_to_tip(other) && (!nearest || norm(point - tip) < norm(*nearest - tip)))
          nearest = point;
      if (!nearest)
        continue;
      pieces[p].is_free[end] = false;
      const double gap = norm(*nearest - tip), level = drawn[p].levels[end];
      if (gap > 0)
        pieces.push_back(
            {{tip, *nearest + overlap * (*nearest - tip)}, drawn[p].structure, {level, level}});
      if (gap < least_listed)
        continue;
      joined_ends.push_back(tip);
      if (notes.facts.size() < most_listed)
        notes.facts.push_back(
            (drawn[p].is_barrier() ? settings.structures[drawn[p].structure].options.title
                                   : "Breaklines") +
            ": the end at " + show(tip) + " is joined to the line " + show(gap, 2) + " m from it");
    }
}

auto DividingLines::meeting(const Box &box) const -> std::vector<const Piece *>
{
  std::vector<const Piece *> found;
  for (const unsigned int p : empty() ? Indices() : index.meeting(box))
    found.push_back(&pieces[p]);
  return found;
}

auto DividingLines::crossed_by(const Segment &way) const -> std::vector<const Piece *>
{
  std::vector<const Piece *> found = meeting(bounds(way));
  found.erase(std::remove_if(found.begin(), found.end(),
                             [&](const Piece *piece) { return !crosses(way, piece->segment); }),
              found.end());
  return found;
}

double DividingLines::narrowest_strip(const Box &box) const
{
  // Lines at more than 45 degrees to each other cross, and enclose no strip.
  constexpr double least_alignment = 0.7;
  const std::vector<const Piece *> near = meeting(box);
  double narrowest = HUGE_VAL;
  for (const Piece *const one : near)
    for (const Piece *const other : near)
      if (one->structure < other->structure &&
          alignment(one->segment, other->segment) > least_alignment)
      {
        const Point here = nearest_point(one->segment, midpoint(box.lower, box.upper));
        const double along = nearest_fraction(other->segment, here);
        if (const double width = distance(other->segment, here);
            along > 0 && along < 1 && width > joining_distance)
          narrowest = std::min(narrowest, width);
      }
  return narrowest;
}
} // namespace dwe
