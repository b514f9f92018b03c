#pragma once

#include <dwe/data/projection.h>
#include <dwe/data/rasters/pixels.h>
#include <dwe/data/rasters/raster.h>
#include <dwe/data/tables/series.h>

#include <array>

namespace dwe::input
{
/// A raster as a field: bilinear between the centres of the pixels that have data.
class GridField : public RasterField
{
public:
  /// What the raster's file says, once it is understood.
  struct Description
  {
    std::string file;
    std::array<double, 6> placement; ///< GDAL's geotransform.
    Projection projection;
    double unit = 1;
    Course bands; ///< The band at each time; -1 stands for no rain. Empty if there is no time axis.
  };

  GridField(Pixels pixels, Description description, const Origin &place);

  double value(const Point &point, double time) const override;
  bool varies_in_space() const override { return true; }
  bool varies_in_time() const override { return !about.bands.times.empty(); }
  std::vector<Breakpoint> breakpoints(double start, double end,
                                      const std::vector<Point> &probes) const override;
  Box extent() const override;
  double pixel_size() const override { return shorter_side; }
  Point centre_of_pixel(const Point &inside) const override;
  std::vector<Polygon> valid_area() const override;

  /// Lets points as far from the data as a mesh of this size may reach take the nearest pixel.
  void allow_for(double mesh_size);

  void report(Notes &notes) const override;

private:
  // Positions are in columns and rows, from the raster's corner.
  Point to_position(const Point &point) const;
  Point to_point(const Point &position) const;
  double band_value(int band, const Point &position, const Point &point) const;
  std::optional<double> interpolate(int band, const Point &position) const;
  double nearest_value(int band, const Point &position, const Point &point) const;

  Pixels pixels;
  Description about;
  Point sides; ///< Of a pixel, in metres.
  double shorter_side;
  double reach;
  mutable std::size_t filled = 0;
  mutable double farthest = 0;
  mutable bool reported_no_data = false;
};

/// Opens a raster, works out its place, unit and time axis, and adds it to the context's rasters.
/// Rain may change in time; a terrain is checked for degrees and feet.
enum class RasterRole
{
  terrain,
  rain,
  other
};
FieldPtr read_raster(const std::string &name, Dimension dimension, RasterRole role,
                     const Origin &origin, Context &context);
} // namespace dwe::input
