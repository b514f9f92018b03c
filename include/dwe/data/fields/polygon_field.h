#pragma once

#include <dwe/data/field.h>
#include <dwe/data/tables/classes.h>
#include <dwe/data/vectors/features.h>

namespace dwe::input
{
/// A polygon with its value.
struct Patch
{
  Polygon polygon;
  double value;
};

/// Adds the features' polygons to the @p patches, and their other shapes' corners to the @p spots.
/// The values are those of the option `attribute`, through the @p classes if there are any, or else
/// z.
void add_values(const Features &features, const NamedFile &named, const Quantity &quantity,
                const Classes *classes, std::vector<Patch> &patches, std::vector<SpotLevel> &spots);

/// The value of the last patch that holds a point.
FieldPtr polygon_field(const std::vector<Patch> &patches, const NamedFile &named,
                       const Quantity &quantity, Notes &notes);
} // namespace dwe::input
