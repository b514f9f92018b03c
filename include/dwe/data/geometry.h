#pragma once

#include <dwe/base/error.h>
#include <dwe/base/point.h>

#include <string>
#include <vector>

namespace dwe
{
using Line = std::vector<Point>;

/// A polygon whose rings are open: the first point is not repeated.
struct Polygon
{
  Line outer;
  std::vector<Line> holes;
};

struct NamedPoint
{
  std::string name; ///< The name from an id or name column, or else the count from 1.
  Point point;
};

/// A corner of a shape that has a z.
struct SpotLevel
{
  Point point;
  double level;
};

/// Shapes in the case's coordinate system. A table of x and y becomes the kind that its key
/// expects.
struct Geometry
{
  std::vector<NamedPoint> points;
  std::vector<Line> lines;
  std::vector<Polygon> polygons;
  Origin origin;
  std::vector<SpotLevel> levels = {};

  bool empty() const { return points.empty() && lines.empty() && polygons.empty(); }
};
} // namespace dwe
