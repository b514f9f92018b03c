#include <dwe/adaptivity/transfer/water_transfer.h>
#include <dwe/base/assert.h>
#include <dwe/mesh/geometry/planar.h>
#include <dwe/subgrid/subgrid.h>

#include <numeric>

namespace dwe
{
namespace
{
/// Returns the volumes of the new cells once all their @p surfaces are raised alike, so that they
/// sum to @p volume.
std::vector<double> shares_of(double volume, const CellRange &cells, const Mesh &mesh,
                              const std::vector<Corners> &surfaces)
{
  // The least shift with which one cell holds it all is an upper bound, from which Newton's method
  // descends, since the volume is convex.
  double shift = HUGE_VAL;
  for (unsigned int k = 0, c = cells.first; c < cells.end; ++k, ++c)
    shift =
        std::min(shift, storage_of(mesh, c).with_mean_depth(surfaces[k], volume / mesh.area(c))[0] -
                            surfaces[k][0]);

  // The shares are scaled to the exact volume in the end, so these bounds only decide how level the
  // new surfaces are.
  constexpr int most_iterations = 100;
  constexpr double tolerance = 1e-9;
  std::vector<double> volumes(cells.size());
  for (int iteration = 0; volume > 0; ++iteration)
  {
    double held = 0, wet_area = 0;
    for (unsigned int k = 0, c = cells.first; c < cells.end; ++k, ++c)
    {
      const ValueAndSlope water = mesh.subgrid->cells[c]->relief.water(shifted(surfaces[k], shift));
      held += volumes[k] = mesh.area(c) * water.value;
      wet_area += mesh.area(c) * water.slope;
    }
    if (held - volume <= tolerance * volume || iteration == most_iterations)
    {
      for (double &share : volumes)
        share = held > 0 ? share * (volume / held) : volume / double(volumes.size());
      break;
    }
    Assert(wet_area > 0, ExcMessage("Cells that hold water must have wet ground."));
    shift -= (held - volume) / wet_area;
  }
  return volumes;
}

/// Moves water on the fine terrain, with its level and its volume.
///
/// Other cells have other samples, so the same level holds a slightly different volume. Moving
/// water is raised or lowered to keep it. Under still water the new cells' beds move instead.
class FineTransfer final : public WaterTransfer
{
public:
  explicit FineTransfer(Source old) : old(std::move(old)) {}

  /// One surface over a shore would let ponds drain through their sills, and no indicator sees
  /// that.
  bool may_coarsen(const CellRange &cells) const override
  {
    constexpr double all_wet = 0.999; // The weights of samples are floats.
    const double area = area_of(old.mesh, cells);
    double depth = 0, wet_share = 0;
    for (unsigned int c = cells.first; c < cells.end; ++c)
    {
      const ValueAndSlope water = old.mesh.subgrid->cells[c]->relief.water(old_surface(c));
      depth += old.mesh.area(c) / area * water.value;
      wet_share += old.mesh.area(c) / area * water.slope;
    }
    return is_still(cells) || depth <= old.film || wet_share >= all_wet;
  }

  void move(const Family &family, Mesh &mesh, double *solution) const override
  {
    Assert(mesh.subgrid != nullptr, ExcMessage("Both meshes must lie on the fine terrain."));
    std::vector<double> old_volumes;
    for (unsigned int c = family.before.first; c < family.before.end; ++c)
      old_volumes.push_back(old.mesh.area(c) * storage_of(old.mesh, c).mean_depth(old_surface(c)));

    std::vector<Corners> surfaces(family.after.size());
    for (unsigned int k = 0, c = family.after.first; c < family.after.end; ++k, ++c)
      for (unsigned int i = 0; i < 3; ++i)
        surfaces[k][i] =
            level_at(mesh.corner(c, i), family.before, old_volumes) - mesh.cells[c].bed[i];

    const std::vector<double> volumes = shares_of(
        std::accumulate(old_volumes.begin(), old_volumes.end(), 0.0), family.after, mesh, surfaces);
    for (unsigned int k = 0, c = family.after.first; c < family.after.end; ++k, ++c)
    {
      const CellStorage &storage = storage_of(mesh, c);
      const bool stays_dry = volumes[k] == 0 && storage.mean_depth(surfaces[k]) == 0;
      const Corners v =
          stays_dry ? surfaces[k] : storage.with_mean_depth(surfaces[k], volumes[k] / mesh.area(c));
      if (is_still(family.before))
        mesh.cells[c].bed = shifted(mesh.cells[c].bed, surfaces[k][0] - v[0]);
      store<3>(v, solution + 3 * c);
    }
  }

private:
  Corners old_surface(unsigned int cell) const { return load<3>(old.solution + 3 * cell); }

  bool is_still(const CellRange &cells) const
  {
    return std::count(old.still.begin() + cells.first, old.still.begin() + cells.end, true) > 0;
  }

  /// Returns the old cells' level at a point. Each cell's plane counts by its water. It is summed
  /// from the differences to the fullest one's, so that a lake's level comes through without
  /// rounding.
  double level_at(const Point &point, const CellRange &cells,
                  const std::vector<double> &volumes) const
  {
    const auto level_of = [&](std::size_t k)
    {
      const unsigned int cell = cells.first + k;
      const Corners &bed = old.mesh.cells[cell].bed, v = old_surface(cell),
                    lambda = barycentric(old.mesh, cell, point);
      const double first = bed[0] + v[0];
      return first + lambda[1] * (bed[1] + v[1] - first) + lambda[2] * (bed[2] + v[2] - first);
    };
    const double fullest =
        level_of(std::max_element(volumes.begin(), volumes.end()) - volumes.begin());
    double volume = 0, sum = 0;
    for (std::size_t k = 0; k < volumes.size(); ++k)
    {
      volume += volumes[k];
      sum += volumes[k] * (level_of(k) - fullest);
    }
    return volume > 0 ? fullest + sum / volume : fullest;
  }

  const Source old;
};
} // namespace

std::unique_ptr<WaterTransfer> make_fine_transfer(WaterTransfer::Source source)
{
  return std::make_unique<FineTransfer>(std::move(source));
}
} // namespace dwe
