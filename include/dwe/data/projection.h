#pragma once

#include <dwe/base/point.h>
#include <dwe/data/context.h>

class OGRSpatialReference;
class OGRCoordinateTransformation;

namespace dwe::input
{
/// A file with coordinates.
struct Layer
{
  std::string file;
  const OGRSpatialReference *system; ///< Null if it declares none.
  Box extent;                        ///< In its own coordinates.
  bool raster;
};

/// The map between a layer's coordinates and the case's.
class Projection
{
public:
  /// The identity.
  Projection() = default;

  /// The first layer that declares a system gives it to the case. Throws InputError, with the
  /// command that converts the file, if that system is not in true metres.
  Projection(const Layer &layer, const Origin &origin, Context &context);

  /// From longitude and latitude in WGS 84.
  static Projection from_degrees(const std::string &file, const Box &extent, const Origin &origin,
                                 Context &context);

  bool is_identity() const { return !forward; }
  Point to_case(const Point &point) const { return apply(forward.get(), point); }
  Point from_case(const Point &point) const { return apply(backward.get(), point); }

private:
  Point apply(OGRCoordinateTransformation *transformation, Point point) const;

  std::string file;
  std::shared_ptr<OGRCoordinateTransformation> forward;
  std::shared_ptr<OGRCoordinateTransformation> backward;
};

/// The WKT of a projected system in metres, from "EPSG:27700", a PROJ string or WKT.
std::string system_from_text(const std::string &text, const Origin &origin);

/// Whether the box could be in longitude and latitude.
bool fits_degrees(const Box &extent);

/// The refusal of a layer that declares no system and seems to be in degrees.
[[noreturn]] void refuse_undeclared_degrees(const Layer &layer, const Origin &origin);
} // namespace dwe::input
