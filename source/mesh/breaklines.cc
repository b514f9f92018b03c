#include <dwe/base/format.h>
#include <dwe/data/rasters/raster.h>
#include <dwe/mesh/breaklines.h>

#include <algorithm>
#include <limits>

namespace dwe
{
namespace
{
constexpr double no_data = -std::numeric_limits<double>::infinity();

/// The search for a crest may leave the domain, where the terrain need not be defined.
double probe(const Field &terrain, const Point &point)
{
  try
  {
    return terrain.value(point, 0);
  }
  catch (const InputError &)
  {
    return no_data;
  }
}

struct Summit
{
  Point point;
  double level;
};

/// Climbs along @p step, halving it, to the top between the samples of a profile.
Summit climb(const Field &terrain, Summit top, Point step)
{
  for (int halving = 0; halving < 16; ++halving)
  {
    step = 0.5 * step;
    for (const Point &point : {top.point + step, top.point - step})
      if (const double level = probe(terrain, point); level > top.level)
        top = {point, level};
  }
  return top;
}

/// Interpolation sags between the pixels of a slanting bank; their centres have its height.
double highest_pixel_around(const RasterField &raster, const Point &point)
{
  const double pixel = raster.pixel_size();
  const Point first = raster.extent().lower + Point{pixel / 2, pixel / 2};
  const Point index = (1 / pixel) * (point - first);
  const Point centre = first + pixel * Point{std::round(index.x), std::round(index.y)};
  double highest = no_data;
  for (const double dx : {-pixel, 0., pixel})
    for (const double dy : {-pixel, 0., pixel})
      if (const Point p = centre + Point{dx, dy}; norm(p - point) < 0.9 * pixel)
        highest = std::max(
            highest,
            climb(raster, climb(raster, {p, probe(raster, p)}, {pixel, 0}), {0, pixel}).level);
  return highest;
}

unsigned int nearest_corner(const Corners &lambda)
{
  return std::max_element(lambda.begin(), lambda.end()) - lambda.begin();
}
} // namespace

std::vector<Segment> chain_of(const std::vector<Locator::Piece> &pieces, const Mesh &mesh)
{
  std::vector<Segment> edges;
  // Where the line passes from one cell to the next, both take the same end of their edge,
  // except at its middle.
  std::optional<Point> reached;
  double end = 0;
  for (const Locator::Piece &piece : pieces)
  {
    if (piece.start - end > 1e-6 * std::sqrt(mesh.area(piece.cell)))
      reached.reset();
    for (const Corners &lambda : {piece.from, piece.to})
    {
      const Point &corner = mesh.corner(piece.cell, nearest_corner(lambda));
      if (reached && norm(corner - *reached) > 0)
        edges.push_back({*reached, corner});
      reached = corner;
    }
    end = piece.start + piece.length;
  }
  return edges;
}

std::vector<Segment> edges_along(const Geometry &breaklines, const Mesh &mesh, Notes &notes)
{
  if (breaklines.empty())
    return {};
  const std::vector<Line> lines = drawn_lines(breaklines);
  if (lines.empty())
    throw InputError(breaklines.origin, "Breaklines holds points, and no lines",
                     "Give lines, such as LINESTRING(0 0, 10 5).");

  const Locator locator(mesh);
  std::vector<Segment> edges;
  std::size_t outside = 0;
  for (const Line &line : lines)
  {
    const std::vector<Locator::Piece> pieces = locator.trace(line);
    outside += pieces.empty();
    const std::vector<Segment> chain = chain_of(pieces, mesh);
    edges.insert(edges.end(), chain.begin(), chain.end());
  }
  if (outside == lines.size())
    locator.require(lines.front().front(), "no breakline meets the domain: the first one's start",
                    breaklines.origin);
  if (outside > 0)
    notes.warnings.push_back("Breaklines: " + std::to_string(outside) + " of " +
                             std::to_string(lines.size()) + " lie outside the domain");
  return edges;
}

std::optional<double> crest(const Field &terrain, const Segment &breakline, const Point &point,
                            double mesh_size)
{
  constexpr int samples = 16; // The profile has this many samples on each side of the line.
  const auto *const raster = dynamic_cast<const RasterField *>(&terrain);
  const double reach = raster != nullptr ? 3 * raster->pixel_size() : mesh_size / 2;
  const Point along = breakline.to - breakline.from;
  const Point step = reach / samples / norm(along) * Point{-along.y, along.x};
  const Point foot = nearest_point(breakline, point);

  const Summit middle{foot, probe(terrain, foot)};
  std::array<Summit, 2> tops{middle, middle};
  double ends = no_data;
  for (const int bank : {0, 1})
  {
    double last = middle.level;
    for (int i = 1; i <= samples; ++i)
    {
      const Point p = foot + (bank == 0 ? i : -i) * step;
      const double level = probe(terrain, p);
      if (level > tops[bank].level)
        tops[bank] = {p, level};
      last = level > no_data ? level : last;
    }
    ends = std::max(ends, last);
  }
  if (tops[0].level < tops[1].level)
    std::swap(tops[0], tops[1]);

  const bool slope = tops[0].level <= ends + 1e-9;
  const bool channel = tops[1].level - middle.level > (tops[0].level - middle.level) / 4;
  if (slope || channel)
    return std::nullopt;
  const Summit top = climb(terrain, tops[0], step);
  return raster != nullptr ? std::max(top.level, highest_pixel_around(*raster, top.point))
                           : top.level;
}
} // namespace dwe
