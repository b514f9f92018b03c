#pragma once

#include <dwe/mesh/zones.h>

namespace dwe
{
/// The domain cut up along zones and breaklines, ready for the mesher. Faces meet edge to edge.
struct Layout
{
  struct Face
  {
    Polygon polygon;
    ZoneSet zones;
    double size;
    std::vector<Segment> inner_edges; ///< The breaklines inside the face that do not divide it.
  };

  /// A place that needs small cells; around it they grow.
  struct Detail
  {
    Segment place;
    double size;
  };

  std::vector<Face> faces;
  std::vector<Detail> details;
};

Layout lay_out(const std::vector<Polygon> &outline, double size, const Settings &settings,
               Notes &notes);
} // namespace dwe
