#pragma once

#include <dwe/output/extremes.h>
#include <dwe/output/maps/pixel_grid.h>
#include <dwe/parameters/settings.h>

namespace dwe::output
{
/// Keeps maxima, arrival and duration at the centre of each pixel, over all steps and all meshes.
class FloodMaps : public Observer
{
public:
  enum class Layer
  {
    max_depth,
    max_level,
    max_speed,
    max_hazard,
    max_froude,
    arrival_time,
    duration
  };

  static constexpr double no_data = -9999;

  explicit FloodMaps(const Settings &settings);

  void start(const Snapshot &now) override;
  void accept(const Snapshot &now) override;
  void save(Archive &checkpoint) override;
  void resume(const Snapshot &now, const Archive &checkpoint) override;

  const PixelGrid &grid() const { return pixel_grid; }

  /// A map up to the last step, by pixel.
  std::vector<double> values(Layer layer) const;

  /// Water no deeper than this is not drawn.
  double film_depth() const { return std::min(wet_depth, 1e-3); }

private:
  /// Times count from the start.
  struct Pixel
  {
    float depth = 0;
    float level = -HUGE_VALF;
    float speed = 0;
    float hazard = 0;
    float froude = 0;
    float arrival = -1; ///< Negative until the pixel is wet.
    bool wet = false;
    double duration = 0; ///< The times of drying less those of wetting.
  };

  /// What bounds the depths and the speed in a cell.
  struct Flow
  {
    Corners v{};
    Motion motion;

    bool within(const Flow &other) const;
  };

  /// What is kept for a cell from when it first holds water.
  struct Footprint
  {
    std::size_t begin, end; ///< In `samples`.
    Flow mapped;            ///< The last flow that went into the maxima.
  };

  void make_grid(const Mesh &mesh);
  void move_to(const Flood &now);
  void take_in(const Flood &now);
  void update(const Flood &now, unsigned int cell, bool has_moved);
  void update_pixels(const Flood &now, unsigned int cell, const Motion &motion);
  void toggle(Pixel &pixel, double time) const;
  double value(const Pixel &pixel, Layer layer) const;

  double pixel_size;
  Point anchor;
  double start_time;
  double wet_depth;
  PixelGrid pixel_grid;
  std::vector<Pixel> pixels;
  std::vector<std::uint32_t> flooded; ///< The pixels that have held more than a film.
  std::vector<int> footprint_of;      ///< By cell; negative where there is none.
  std::vector<Footprint> footprints;
  std::vector<PixelGrid::Sample> samples;
  Flood previous;
};
} // namespace dwe::output
