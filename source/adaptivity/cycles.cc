#include <dwe/adaptivity/bulk.h>
#include <dwe/adaptivity/cell_fields.h>
#include <dwe/adaptivity/cycles.h>
#include <dwe/mesh/part.h>
#include <dwe/subgrid/fine_terrain.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe::cycles
{
namespace
{
/// A cycle aims at this share of the Accuracy, since one more cycle costs more than a few cells.
constexpr double aimed_share = 0.8;

/// A cycle aims to leave between these shares of the error. The first is as far as the residuals
/// of one mesh can be trusted. Less progress than the second would not be worth a run.
constexpr double least_share = 0.25, greatest_share = 0.7;

/// Returns by how many levels a cell may still be refined. A cell of fewer than four samples would
/// follow the steps from pixel to pixel, which costs many iterations and gains nothing.
double spare_levels(const Mesh &mesh, unsigned int cell, double step)
{
  if (!mesh.subgrid)
    return HUGE_VAL;
  constexpr double fewest_samples = 4;
  const double samples = mesh.area(cell) / std::pow(mesh.subgrid->terrain->spacing, 2);
  return step * std::round(std::log2(samples / fewest_samples) / 2 / step);
}
} // namespace

void add_step(const std::vector<double> &residuals, double duration, State &state)
{
  GhostedVector &sums = state.field(cell_fields::summed_residual);
  AssertDimension(residuals.size(), sums.size());
  for (unsigned int c = 0; c < residuals.size(); ++c)
    sums.local_element(c) += duration * residuals[c] * residuals[c];
}

std::vector<Settings::Adaptivity::Spot> mark(const Settings &settings, State &state,
                                             double estimate, double order, double finest,
                                             double level_step)
{
  const Mesh &mesh = *state.mesh();
  const GhostedVector &sums = state.field(cell_fields::summed_residual),
                      &levels = state.field(cell_fields::level);
  const Importance importance(settings.adaptivity.region.polygons);
  std::vector<BulkMarking::Cell> cells;
  cells.reserve(n_owned_cells(mesh));
  for (unsigned int c = 0; c < n_owned_cells(mesh); ++c)
    cells.push_back(
        {sums[c] > 0 ? sums[c] * mesh.area(c) * importance.at(mesh.centre(c)) : 0, order, levels[c],
         levels[c],
         std::max(levels[c], std::min(finest, levels[c] + spare_levels(mesh, c, level_step)))});

  const BulkMarking bulk(std::move(cells), level_step, comm_of(mesh));
  const double present = bulk.present_sum();
  if (bulk.finest_sum() > greatest_share * greatest_share * present)
    return {};
  const double share = std::clamp(aimed_share * settings.adaptivity.accuracy.value() / estimate,
                                  least_share, greatest_share);
  const std::vector<double> wanted =
      bulk.levels_for(std::max(share * share * present, bulk.reachable_sum()));
  std::vector<Settings::Adaptivity::Spot> spots;
  for (unsigned int c = 0; c < wanted.size(); ++c)
    if (wanted[c] > levels[c])
      spots.push_back({mesh.centre(c), levels[c], wanted[c]});
  return mpi::all_gather(spots, comm_of(mesh)).entries;
}
} // namespace dwe::cycles
