#include <dwe/base/format.h>
#include <dwe/data/rasters/raster.h>
#include <dwe/mesh/breaklines.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/subgrid/fine_terrain.h>

namespace dwe
{
namespace
{
/// A cell with fewer parts has too few inner points for their sum to be an integral.
constexpr unsigned int fewest_parts = 6;

/// Rain is followed on no more pixels, which take 400 MB and three seconds.
constexpr double most_drained_pixels = 1e7;

/// The mesh holds a hollow of this many cells by itself, but for a little at its rim.
constexpr double cells_of_large_hollow = 50;

/// Between a raster's pixels lie the saddles over which its hollows spill, so half pixels are best.
Drainage find_drainage(const Settings &settings, const Mesh &mesh, const Ground &ground,
                       double spacing)
{
  const auto *const raster = dynamic_cast<const RasterField *>(settings.terrain.elevation.get());
  const Box extent = mesh.extent();
  const Point span = extent.upper - extent.lower;
  double size = raster != nullptr ? raster->pixel_size() / 2 : spacing;
  const double wanted = std::max(std::sqrt(span.x * span.y / most_drained_pixels), spacing / 2);
  size *= std::ceil(wanted / size - 1e-6);
  const Point centre = raster != nullptr ? raster->centre_of_pixel(extent.lower) : Point{};

  return {mesh, ground,
          PixelGrid(widened(extent, 2 * size), size, centre + Point{size / 2, size / 2}),
          cells_of_large_hollow * total_area(mesh) / double(mesh.cells.size())};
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
    rain_ways.emplace(find_drainage(settings, mesh, ground, spacing));

  Notes given_before;
  breakline_edges = SegmentIndex(edges_along(settings.mesh.breaklines, mesh, given_before));

  // Any way from cell to cell that gets past a bank takes one of these edges.
  const auto anchor = [&](unsigned int side) { return anchor_of(mesh, side / 3); };
  std::vector<Segment> edges;
  const Indices twins = banks.empty() ? Indices() : find_twins(mesh);
  for (unsigned int side = 0; side < twins.size(); ++side)
    if (twins[side] != no_twin && side < twins[side] &&
        bank_lines.separate(anchor(side), anchor(twins[side])))
      edges.push_back(segment(mesh, side));
  bank_edges = SegmentIndex(std::move(edges));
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

std::vector<double> FineTerrain::crest(const Segment &edge, unsigned int region,
                                       const Line &points) const
{
  const bool is_bank = holds(bank_edges, edge), is_breakline = holds(breakline_edges, edge);
  if (!is_bank && !is_breakline)
    return {};
  std::vector<double> levels(points.size(), -HUGE_VAL);
  for (std::size_t k = 0; k < points.size(); ++k)
  {
    if (is_breakline)
      levels[k] = ground.crest(region, points[k], edge.length());
    if (is_bank)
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
} // namespace dwe
