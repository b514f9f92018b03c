#pragma once

#include <dwe/data/context.h>
#include <dwe/data/geometry.h>

#include <functional>

namespace dwe::input
{
/// The kind of shape that a key expects.
enum class Shape
{
  points,
  lines,
  polygons,
  any
};

/// Stands between a vector file and one of its layers, as in QGIS.
constexpr std::string_view layer_mark = "|layername=";

Box bounds(const Line &points);
Box bounds(Geometry geometry);
void for_each_point(Geometry &geometry, const std::function<void(Point &)> &action);
void append(Geometry &geometry, const Geometry &more);

/// Whether the text starts with a keyword of WKT and a bracket.
bool is_wkt(const std::string &text);

/// One or more shapes in WKT. Here and below, points without an id have an empty name.
Geometry wkt_shapes(const std::string &text, const Origin &origin);

/// The features of an OGRLayerH, as they stand.
Geometry layer_shapes(void *layer, const Origin &origin);

/// A vector file's layer, reprojected. Without a name, it is the only layer that has shapes.
Geometry vector_shapes(const std::string &file, const std::string &layer_name, const Origin &origin,
                       Context &context);

/// A table of x and y as the kind of shape that is expected.
Geometry table_shapes(const Table &table, Shape shape, Context &context);

/// The polygon, with a warning in parts if it touched itself. Throws InputError if it crosses
/// itself.
std::vector<Polygon> valid_polygons(const Polygon &polygon, const Origin &origin, Notes &notes);

/// Reads WKT, a file or a glob, and checks that the shapes are sound and of the right kind. Makes a
/// path in @p text absolute.
Geometry read_geometry(std::string &text, Shape shape, const Origin &origin, Context &context);
} // namespace dwe::input
