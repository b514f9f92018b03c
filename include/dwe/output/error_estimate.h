#pragma once

#include <dwe/data/geometry.h>
#include <dwe/mesh/geometry/pixel_grid.h>

namespace dwe
{
/// The greatest levels of a run.
struct Peaks
{
  /// The depth is 0 where the ground has stayed dry.
  struct Water
  {
    double level = 0, depth = 0;
  };

  PixelGrid grid;
  std::vector<std::pair<std::uint32_t, Water>> pixels; ///< The wet pixels, in ascending order.
  std::vector<std::pair<std::string, Water>> gauges;
};

/// The estimated errors of a run's greatest levels, in m.
struct ErrorEstimate
{
  /// Nine tenths of the flooded area stay within this error.
  double level = 0;
  bool is_dry = false; ///< Whether no area is flooded where the error counts.
  std::vector<std::pair<std::string, double>> gauges;
  std::vector<std::pair<std::uint32_t, float>> pixels; ///< The pixels that either run has wetted.
};

/// Estimates the error of a @p run as a @p factor times its difference from an @p other run of the
/// same case. Where only one is wet, the difference is its depth. The figure is taken over the
/// pixels that are deeper than @p wet_depth in either, and lie in the @p region if there is one.
ErrorEstimate estimate_error(const Peaks &run, const Peaks &other, double factor, double wet_depth,
                             const std::vector<Polygon> &region);
} // namespace dwe
