#pragma once

#include <dwe/mesh/geometry/planar.h>

/// The operations that GEOS does for us, through OGR.
namespace dwe
{
/// Returns the line without the points that lie within @p tolerance of the rest (Douglas and
/// Peucker).
Line simplified(const Line &line, double tolerance);

/// The area that lies in any of the @p polygons and in the @p frame.
double shared_area(const std::vector<Polygon> &polygons, const std::vector<Polygon> &frame);

struct Enclosure
{
  Polygon polygon;
  Point inside;
};

/// The areas that edges enclose. The edges must meet only at their ends.
std::vector<Enclosure> enclosures(const std::vector<Segment> &edges);
} // namespace dwe
