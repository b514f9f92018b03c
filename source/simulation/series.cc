#include <dwe/domain/identity.h>
#include <dwe/mesh/limits.h>
#include <dwe/simulation/restart.h>
#include <dwe/simulation/series.h>
#include <dwe/solvers/step_control.h>

namespace dwe
{
namespace
{
/// A row of the first entry has a Cycle, and one of the second a Spot. Only cycles after the first
/// write them.
const std::string cycles_entry = "solver/cycles", spots_entry = "mesh/spots";
} // namespace

Settings Series::settings_for_next(Settings settings) const
{
  // Each level of a study halves the cells' size and the steps.
  const unsigned int level = study.size();
  settings.mesh.refinements += level;
  settings.verification.levels -= std::min(level, settings.verification.levels - 1);
  for (unsigned int k = 0; k < level; ++k)
    settings.time = with_scaled_steps(settings.time, 0.5);

  if (Settings::Adaptivity &adaptivity = settings.adaptivity; adaptivity.accuracy || !spots.empty())
  {
    adaptivity.spots = spots;
    adaptivity.levels = 0;
    for (const Settings::Adaptivity::Spot &spot : spots)
      adaptivity.levels = std::max(adaptivity.levels, unsigned(std::ceil(spot.to)));
  }
  return settings;
}

void Series::save(Archive &checkpoint) const
{
  restart::save(study, checkpoint);
  for (const Cycle &cycle : cycles)
    for (const double value : {double(cycle.cells), double(cycle.unknowns), cycle.error_estimate,
                               cycle.l2_error.value_or(NAN), cycle.wall_seconds})
      checkpoint.arrays[cycles_entry].push_back(value);
  for (const auto &[point, from, to] : spots)
    for (const double value : {point.x, point.y, from, to})
      checkpoint.arrays[spots_entry].push_back(value);
}

void Series::load(const Archive &checkpoint)
{
  study = restart::load_study(checkpoint);
  if (checkpoint.arrays.count(cycles_entry) == 0)
    return;
  const std::vector<double> &rows = checkpoint.array(cycles_entry);
  for (std::size_t k = 0; k + 5 <= rows.size(); k += 5)
    cycles.push_back(
        {restart::count(checkpoint, rows[k]), restart::count(checkpoint, rows[k + 1]), rows[k + 2],
         std::isnan(rows[k + 3]) ? std::nullopt : std::optional(rows[k + 3]), rows[k + 4]});
  const std::vector<double> &marks = checkpoint.array(spots_entry);
  for (std::size_t k = 0; k + 4 <= marks.size(); k += 4)
  {
    if (!(0 <= marks[k + 2] && marks[k + 2] < marks[k + 3] && marks[k + 3] <= most_adaptive_levels))
      refuse_checkpoint(checkpoint, "the checkpoint marks a level that there cannot be");
    spots.push_back({{marks[k], marks[k + 1]}, marks[k + 2], marks[k + 3]});
  }
}
} // namespace dwe
