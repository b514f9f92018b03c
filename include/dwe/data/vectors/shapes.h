#pragma once

#include <dwe/data/context.h>
#include <dwe/data/geometry.h>
#include <dwe/data/quantity.h>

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

Box bounds(const Line &points);
Box bounds(Geometry geometry);
void for_each_point(Geometry &geometry, const std::function<void(Point &)> &action);
void append(Geometry &geometry, const Geometry &more);

/// Whether the text starts with a keyword of WKT and a bracket.
bool is_wkt(const std::string &text);

/// One or more shapes in WKT. Here and below, points without an id have an empty name.
Geometry wkt_shapes(const std::string &text, const Origin &origin);

/// Adds an OGRGeometryH, whose points get the @p name.
void add_shape(void *shape, const std::string &name, Geometry &geometry);

/// The features of an OGRLayerH, as they stand.
Geometry layer_shapes(void *layer);

/// A table of x and y as the kind of shape that is expected. If some rows have the @p subject's
/// name as their id, only those are taken.
Geometry table_shapes(Table table, Shape shape, const std::string &subject, Context &context);

/// A table of x, y and a value.
std::vector<SpotLevel> table_spots(const Table &table, const Quantity &quantity, Context &context);

/// Returns the polygon, or, with a warning, its parts if it touches itself. Throws InputError if it
/// crosses itself.
std::vector<Polygon> valid_polygons(const Polygon &polygon, const Origin &origin, Notes &notes);

/// Which reader a file of shapes needs.
struct ShapeSource
{
  enum class Kind
  {
    wkt,
    vectors,
    table
  };

  /// Throws InputError for an option that this kind of file does not take.
  ShapeSource(const std::filesystem::path &file, const NamedFile &named, Context &context);

  Kind kind = Kind::table;
  std::string text; ///< The WKT, or the name by which GDAL opens the vectors.
};

/// The shapes as the kind that is expected, without repeated points. Throws InputError unless they
/// are sound.
Geometry checked_shapes(Geometry geometry, Shape shape, const Origin &origin, Notes &notes);

/// Reads WKT, a file or a glob, and checks that the shapes are sound and of the right kind. Makes a
/// path in @p text absolute. @p subject is the name of the key's subsection, or empty.
Geometry read_geometry(std::string &text, Shape shape, const std::string &subject,
                       const Origin &origin, Context &context);
} // namespace dwe::input
