#pragma once

#include <dwe/data/rasters/pixels.h>
#include <dwe/data/rasters/raster_file.h>
#include <dwe/data/tables/series.h>
#include <dwe/data/text/calendar.h>

namespace dwe::input
{
/// What a file says of the time of one of its maps.
struct MapTime
{
  double stamp;
  /// The stamp's calendar. Without one, the stamp counts from t = 0.
  std::optional<Calendar> calendar = {};
  std::optional<std::array<double, 2>> bounds = {}; ///< The period that the map sums or averages.
  bool ends_period = false;  ///< Whether the stamp ends its period, by its provider's custom.
  bool lacks_period = false; ///< Whether the period is missing, though the format asks for one.
};

/// Returns a time for each of the file's bands; none if it says nothing. Only a file that is
/// @p one_of_many may have its time in its name.
std::vector<MapTime> read_map_times(const RasterFile &file, bool one_of_many,
                                    const Context &context);

/// Rain in time, as sums of bands.
struct RainMaps
{
  /// The intensity is weight * band - earlier_weight * earlier, in the file's unit a second if that
  /// is a depth.
  struct Map
  {
    int band;
    double weight = 1;
    int earlier = -1; ///< The band to subtract; none, unless the bands are running totals.
    double earlier_weight = 0;
  };

  RainMaps() = default;

  /// @p times has one entry for each band. @p depths says that the unit is a length.
  RainMaps(std::vector<MapTime> times, const Pixels &pixels, bool depths, const NamedFile &named,
           Context &context);

  std::vector<Map> maps;
  Course course; ///< The map at each time; -1 stands for no rain. Empty if there is no time axis.
  std::string account;
};
} // namespace dwe::input
