#include <dwe/base/format.h>
#include <dwe/data/rasters/raster.h>
#include <dwe/mesh/breaklines.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/squares/layout.h>
#include <dwe/subgrid/fine_terrain.h>

namespace dwe
{
namespace
{
/// A cell with fewer parts has too few inner points for their sum to be an integral.
constexpr unsigned int fewest_parts = 6;

template <typename T>
T next(Unpacker &unpack)
{
  T value{};
  unpack(value);
  return value;
}

bool holds(const SegmentIndex &edges, const Segment &edge)
{
  const auto is_on = [&](const Point &point)
  { return !edges.within(1e-9 + 4 * rounding(point), point).empty(); };
  return !edges.empty() && is_on(edge.at(0.25)) && is_on(edge.at(0.75));
}
} // namespace

FineTerrain::FineTerrain(const Settings &case_settings, const Mesh &mesh,
                         std::shared_ptr<const FrictionLaw> its_law, double spacing,
                         std::vector<Bank> found)
    : settings(case_settings), law(std::move(its_law)), sheet_law(*law), spacing(spacing),
      banks(std::move(found)), bank_lines(banks), ground(settings, mesh),
      anchors(mesh, ground, bank_lines, spacing)
{
  if (settings.rain)
    rain_ways.emplace(settings, mesh, ground, spacing);
  if (mesh.squares)
    return;

  Notes given_before;
  breakline_edges = SegmentIndex(edges_along(settings.mesh.breaklines, mesh, given_before));

  // Any way from cell to cell that gets past a bank takes one of these edges.
  const auto anchor = [&](unsigned int side) { return anchor_at(mesh.centre(side / 3)); };
  std::vector<Segment> edges;
  const Indices twins = banks.empty() ? Indices() : find_twins(mesh);
  for (unsigned int side = 0; side < twins.size(); ++side)
    if (twins[side] != no_twin && side < twins[side] &&
        bank_lines.separate(anchor(side), anchor(twins[side])))
      edges.push_back(segment(mesh, side));
  bank_edges = SegmentIndex(std::move(edges));
}

void FineTerrain::pack(const Box &part, Packer &pack) const
{
  pack(spacing);
  pack_banks(banks, pack);
  anchors.pack(pack);
  pack(rain_ways.has_value());
  if (rain_ways)
    rain_ways->pack(part, pack);
}

FineTerrain::FineTerrain(const Settings &case_settings, const Mesh &mesh,
                         std::shared_ptr<const FrictionLaw> its_law, Unpacker &unpack)
    : settings(case_settings), law(std::move(its_law)), sheet_law(*law),
      spacing(next<double>(unpack)), banks(unpack_banks(unpack)), bank_lines(banks),
      ground(settings, mesh), anchors(unpack)
{
  if (next<bool>(unpack))
    rain_ways.emplace(ground, unpack);
}

double FineTerrain::level_of_pixel(unsigned int region, const Point &point) const
{
  const auto *const raster = dynamic_cast<const RasterField *>(ground.elevation(region));
  return level(region, raster != nullptr ? raster->centre_of_pixel(point) : point);
}

double FineTerrain::detail() const
{
  const auto *const raster = dynamic_cast<const RasterField *>(settings.terrain.elevation.get());
  return std::max(spacing, raster != nullptr ? raster->pixel_size() : 0);
}

unsigned int FineTerrain::parts_of(double length) const
{
  return std::clamp<double>(std::ceil(length / spacing - 1e-6), fewest_parts, most_parts);
}

FineTerrain::Lines FineTerrain::lines_on(const Mesh &mesh, unsigned int cell,
                                         unsigned int side) const
{
  const Segment edge = cell_side(mesh, cell, side).segment;
  if (!mesh.squares)
    return {holds(bank_edges, edge), holds(breakline_edges, edge)};

  const SquareLayout &layout = *mesh.squares->layout;
  const Square &square = mesh.squares->cells[cell];
  if (banks.empty() && !square.sides[side].is_breakline)
    return {};
  std::array<Point, 2> centres{layout.grid.centre(square.root()),
                               layout.grid.centre(layout.root_beyond(square, side).id)};
  // Sorted, the centres give both cells the same answer.
  std::sort(centres.begin(), centres.end(), ByPosition());
  Lines lines{bank_lines.separate(anchor_at(centres[0]), anchor_at(centres[1])),
              square.sides[side].is_breakline};
  if (lines.breakline || lines.bank)
    lines.width =
        alignment(edge, lines.breakline ? layout.breakline_between(centres[0], centres[1]).value()
                                        : bank_lines.nearest_course(midpoint(edge.from, edge.to)));
  return lines;
}

std::vector<double> FineTerrain::crest(const Segment &edge, const Lines &lines, unsigned int region,
                                       const Line &points) const
{
  if (!lines.bank && !lines.breakline)
    return {};
  std::vector<double> levels(points.size(), -HUGE_VAL);
  for (std::size_t k = 0; k < points.size(); ++k)
  {
    if (lines.breakline)
      levels[k] = ground.crest(region, points[k], edge.length());
    if (lines.bank)
      levels[k] = std::max(levels[k], bank_lines.nearest_crest(points[k]));
  }
  return levels;
}

void FineTerrain::report(Notes &notes) const
{
  ground.report(notes);
  if (const Line &places = anchors.blocked_channels; !places.empty())
    notes.warnings.push_back(
        "Banks: in " + std::to_string(places.size()) +
        " cells a ditch lies so close to a bank that it may be blocked, as at " + show(places[0]) +
        ". If it matters, use a smaller Size there");
}

CellGround::CellGround(const FineTerrain &terrain, const Mesh &mesh, unsigned int cell)
    : CellGround(terrain, mesh.cells[cell].region, tiling(mesh).anchor(mesh, cell))
{
}
} // namespace dwe
