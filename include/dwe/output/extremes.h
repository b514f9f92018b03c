#pragma once

#include <dwe/output/observer.h>
#include <dwe/parameters/settings.h>

namespace dwe::output
{
inline double froude_number(double depth, double speed)
{
  constexpr double gravity = 9.81;
  return speed / std::sqrt(gravity * depth);
}

/// How the water of a cell moves, at the mean depth of its wet part; on the fine terrain, where it
/// is deepest.
struct Motion
{
  Motion() = default;

  /// Water no deeper than @p wet_depth is a film, and has no Froude number.
  Motion(const Flood &flood, unsigned int cell, double wet_depth);

  double depth = 0;
  double speed = 0;
  double froude = 0;
};

/// Of a cell's area, the greatest share that has been flooded, and the greatest while its flow was
/// supercritical.
struct FloodedShares
{
  float flooded = 0, supercritical = 0;
};

/// Each triangle of the @p next whole mesh takes the shares of the old one at its centre.
std::vector<FloodedShares> shares_on(const Mesh &next, const Mesh &mesh,
                                     const std::vector<FloodedShares> &shares);

/// Follows the highest level and speed of water deeper than `Wet depth`, and where its flow is
/// supercritical. The equation has no inertia, so far above a Froude number of 1 it does not hold.
class Extremes : public Observer
{
public:
  explicit Extremes(const Settings &settings);

  void start(const Snapshot &now) override;
  void accept(const Snapshot &now) override;
  void finish(const Snapshot & /*now*/) override { merge_ranks(); }
  void save(Archive &checkpoint) override;
  void resume(const Snapshot &now, const Archive &checkpoint) override;

  std::vector<FloodedShares> shares; ///< By owned cell.

  /// Those on the mesh of the next accept(). Without them, both meshes must be whole ones of
  /// triangles.
  std::optional<std::vector<FloodedShares>> next_shares;

  // On several ranks these are collective, and for after finish().

  /// Empty if no water has been deep enough.
  std::optional<double> max_level() const;
  double max_speed() const { return fastest; }

  /// Of the area that has been flooded, the share where the Froude number has passed 1.
  double supercritical_share() const;

  /// Empty if the equation has held.
  std::string warning() const;

private:
  /// The greatest Froude number in deep water.
  struct Worst
  {
    double froude = 0;
    double time = 0;
    Point place;
    double depth = 0;
    double speed = 0;
  };

  void note(const Flood &flood, unsigned int cell, bool has_moved);
  void merge_ranks();

  double wet_depth;
  double highest_water = -HUGE_VAL;
  double fastest = 0;
  Worst worst;
  std::shared_ptr<const Mesh> mesh;
};
} // namespace dwe::output
