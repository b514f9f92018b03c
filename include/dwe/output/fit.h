#pragma once

#include <dwe/base/notes.h>
#include <dwe/output/maps/flood_maps.h>
#include <dwe/output/tables/gauges.h>

namespace dwe::output
{
/// Leaves out the marks that lie outside the domain, and warns of levels far below the ground.
void place_observations(Settings &settings, const Mesh &mesh, Notes &notes);

/// What the run computes where and when something was observed. It writes observations.csv.
class Fit : public Observer
{
public:
  /// Of computed less observed levels, in m.
  struct Errors
  {
    Errors(const std::vector<double> &observed, const std::vector<double> &computed);

    std::size_t count = 0;
    double rmse = NAN, bias = NAN;
    double nse = NAN; ///< Nash and Sutcliffe's: 1 - the mean square error / the record's variance.
  };

  enum class Agreement : std::uint8_t
  {
    none, ///< Dry in both, or not observed.
    hit,
    miss,
    false_alarm
  };

  /// @p maps is needed only for an extent.
  Fit(const Settings &settings, Folder &folder, const Gauges &gauges, const FloodMaps *maps);

  void start(const Snapshot &now) override;
  void accept(const Snapshot &now) override;
  void finish(const Snapshot &now) override;
  void save(Archive &checkpoint) override;
  void resume(const Snapshot &now, const Archive &checkpoint) override;

  /// For each pixel of any grid, after finish(). Collective; the first rank gets it.
  std::vector<Agreement> compare_extent(const Mesh &mesh, const PixelGrid &grid) const;

  /// The critical success index: hits / (hits + misses + false alarms).
  double extent_csi() const { return areas[1] / (areas[1] + areas[2] + areas[3]); }

  std::vector<double> mark_peaks() const;

  const Settings::Observations &observed;
  const Gauges &gauges;
  std::vector<std::vector<double>> computed; ///< As the records; NaN where the run has not been.
  Gauges marks;
  std::array<double, 4> areas{}; ///< By Agreement, in m², after finish().
  std::vector<std::string> warnings;

private:
  void remember(const Snapshot &now);
  std::string describe_marks() const;

  Folder &folder;
  const FloodMaps *maps;
  double previous_time = 0;
  std::vector<double> previous_levels; ///< By record.
};
} // namespace dwe::output
