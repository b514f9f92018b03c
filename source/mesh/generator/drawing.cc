#include <dwe/mesh/boundaries.h>
#include <dwe/mesh/generator/drawing.h>
#include <dwe/mesh/generator/sketch.h>
#include <dwe/mesh/geometry/geos.h>

#include <algorithm>

namespace dwe
{
namespace
{
/// Lines move by at most a tenth of a cell, and by less where a shape is narrow or short.
double snapping_tolerance(double size, double breadth)
{
  return std::clamp(breadth / 5, size * 1e-4, size / 10);
}

bool meet(const Box &a, const Box &b)
{
  return a.lower.x <= b.upper.x && b.lower.x <= a.upper.x && a.lower.y <= b.upper.y &&
         b.lower.y <= a.upper.y;
}

/// The case's shapes as they were given, without those far from the outline.
Drawing collect(const std::vector<Polygon> &outline, const Settings &settings)
{
  const Box extent = bounds(outline);
  Drawing drawing;
  drawing.outline = outline;
  for (unsigned int z = 0; z < settings.zones.size(); ++z)
    for (const Polygon &polygon : settings.zones[z].location.geometry.polygons)
      if (!polygon.outer.empty() && meet(bounds(polygon.outer), extent))
      {
        drawing.zone_polygons.push_back(polygon);
        drawing.zone_of_polygon.push_back(z);
      }
  std::vector<const Geometry *> followed;
  for (const Settings::Structure &structure : settings.structures)
    if (structure.is_barrier)
      followed.push_back(&structure.location);
  followed.insert(followed.end(), {&settings.mesh.breaklines, &settings.mesh.banks});
  for (const Geometry *const lines : followed)
    for (const Line &line : drawn_lines(*lines))
      if (!line.empty() && meet(bounds(line), extent))
        drawing.breaklines.push_back(line);
  return drawing;
}

/// Returns the ends of Boundary lines, moved onto the outline or the boundary of a hole.
std::vector<Sketch::Pin> boundary_ends(const Drawing &drawing, double size,
                                       const Settings &settings)
{
  std::vector<Polygon> walls = drawing.outline;
  for (std::size_t p = 0; p < drawing.zone_polygons.size(); ++p)
    if (settings.zones[drawing.zone_of_polygon[p]].hole)
      walls.push_back(drawing.zone_polygons[p]);
  const SegmentIndex domain_boundary(sides(walls));

  std::vector<Sketch::Pin> pins;
  for (const Settings::Boundary &boundary : settings.boundaries)
    for (const Line &line : boundary.location.geometry.lines)
      for (const Point &end : {line.front(), line.back()})
        if (length(line) > 0 &&
            norm(domain_boundary.project(end) - end) <= snapping_distance(settings, line, size))
          pins.push_back({domain_boundary.project(end), snapping_tolerance(size, length(line))});
  return pins;
}
} // namespace

Drawing draw(const std::vector<Polygon> &outline, double size, const Settings &settings)
{
  Drawing drawing = collect(outline, settings);
  const PolygonIndex zones(drawing.zone_polygons);
  const bool one_size = std::none_of(settings.zones.begin(), settings.zones.end(),
                                     [](const Settings::Zone &zone) { return zone.mesh_size; });

  std::vector<Sketch::Stroke> strokes;
  // The line that each stroke comes from, and whether it is a ring.
  std::vector<std::pair<Line *, bool>> targets;
  const auto add = [&](Line &line, bool ring, double finest, bool is_outline)
  {
    for (std::size_t i = 0; i < line.size() && !one_size; ++i)
      finest = std::min(
          finest, local_size(zones_of(zones.containing(line[i]), drawing.zone_of_polygon, settings),
                             settings, size));
    const double tolerance = snapping_tolerance(finest, ring ? breadth(line) : length(line));
    strokes.push_back(
        {simplified(ring ? closed(line) : line, tolerance / 10), finest, tolerance, is_outline});
    targets.emplace_back(&line, ring);
  };
  const auto add_polygon = [&](Polygon &polygon, double finest, bool is_outline)
  {
    add(polygon.outer, true, finest, is_outline);
    for (Line &hole : polygon.holes)
      add(hole, true, finest, is_outline);
  };
  for (Polygon &polygon : drawing.outline)
    add_polygon(polygon, size, true);
  for (std::size_t p = 0; p < drawing.zone_polygons.size(); ++p)
    add_polygon(drawing.zone_polygons[p],
                std::min(size, local_size({drawing.zone_of_polygon[p]}, settings, size)), false);
  for (Line &line : drawing.breaklines)
    add(line, false, size, false);

  const Sketch sketch(std::move(strokes), boundary_ends(drawing, size, settings));
  for (unsigned int s = 0; s < targets.size(); ++s)
  {
    Line &line = *targets[s].first = sketch.line(s);
    if (targets[s].second && line.size() > 1 && norm(line.back() - line.front()) == 0)
      line.pop_back();
  }
  drawing.boundary_ends = sketch.pinned();
  return drawing;
}
} // namespace dwe
