#include <dwe/adaptivity/transfer/water_transfer.h>
#include <dwe/base/assert.h>
#include <dwe/mesh/geometry/planar.h>
#include <dwe/subgrid/levelling.h>

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <cmath>
#include <map>

namespace dwe
{
namespace
{
/// Returns the pool of one of these @p cells that holds a point.
unsigned int pool_among(const Mesh &mesh, const CellRange &cells, const Point &point)
{
  const auto depth_inside = [&](unsigned int c)
  {
    double least = HUGE_VAL;
    for (unsigned int k = 0; k < reference_cell(mesh).n_corners; ++k)
    {
      const Point from = corner_position(mesh, c, k),
                  along = corner_position(mesh, c, k + 1) - from;
      least = std::min(least, cross(along, point - from) / norm(along));
    }
    return least;
  };
  unsigned int best = cells.first;
  for (unsigned int c = cells.first + 1; c < cells.end && depth_inside(best) < 0; ++c)
    best = depth_inside(c) > depth_inside(best) ? c : best;
  return pool_at(mesh, best, point);
}

/// Moves water on the fine terrain, with its level and its volume. It stays on its side of each
/// divide, since a pool exchanges water only with those that hold its low.
///
/// Other cells have other samples, so the same level holds a slightly different volume. Moving
/// water is raised or lowered to keep it. Under still water the new pools' ground moves instead.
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
    for (unsigned int pool = first_pool_of(old.mesh, cells.first);
         pool < first_pool_of(old.mesh, cells.end); ++pool)
    {
      const ValueAndSlope water = old.mesh.subgrid->pool(pool).relief.water(old_surface(pool));
      depth += area_of_pool(old.mesh, pool) / area * water.value;
      wet_share += area_of_pool(old.mesh, pool) / area * water.slope;
    }
    return is_still(cells) || depth <= old.film || wet_share >= all_wet;
  }

  std::vector<Group> move(const std::vector<Family> &families, Mesh &mesh,
                          double *solution) const override
  {
    Assert(mesh.subgrid != nullptr, ExcMessage("Both meshes must lie on the fine terrain."));
    std::vector<Group> groups;
    std::vector<double> lifts = mesh.subgrid->lifts();
    for (const Family &family : families)
      for (Group &group : groups_of(family, mesh))
        move(groups.emplace_back(std::move(group)), is_still(family.before), mesh, solution, lifts);
    mesh.subgrid = mesh.subgrid->lifted(lifts);
    return groups;
  }

private:
  Corners old_surface(unsigned int pool) const { return load<3>(old.solution + 3 * pool); }

  bool is_still(const CellRange &cells) const
  {
    return std::count(old.still.begin() + cells.first, old.still.begin() + cells.end, true) > 0;
  }

  std::vector<Group> groups_of(const Family &family, const Mesh &mesh) const
  {
    const unsigned int first_old = first_pool_of(old.mesh, family.before.first),
                       first_new = first_pool_of(mesh, family.after.first);
    const unsigned int n_old = first_pool_of(old.mesh, family.before.end) - first_old,
                       n_new = first_pool_of(mesh, family.after.end) - first_new;
    boost::disjoint_sets_with_storage<> sets(n_old + n_new);
    for (unsigned int k = 0; k < n_old; ++k)
      sets.union_set(
          k, n_old +
                 pool_among(mesh, family.after, old.mesh.subgrid->pool(first_old + k).shape.low) -
                 first_new);
    for (unsigned int k = 0; k < n_new; ++k)
      sets.union_set(n_old + k, pool_among(old.mesh, family.before,
                                           mesh.subgrid->pool(first_new + k).shape.low) -
                                    first_old);
    std::map<std::size_t, Group> by_root;
    for (unsigned int k = 0; k < n_old; ++k)
      by_root[sets.find_set(k)].before.push_back(first_old + k);
    for (unsigned int k = 0; k < n_new; ++k)
      by_root[sets.find_set(n_old + k)].after.push_back(first_new + k);
    std::vector<Group> groups;
    groups.reserve(by_root.size());
    for (auto &[root, group] : by_root)
      groups.push_back(std::move(group));
    return groups;
  }

  void move(const Group &group, bool keeps_level, const Mesh &mesh, double *solution,
            std::vector<double> &lifts) const
  {
    std::vector<double> old_volumes;
    for (const unsigned int pool : group.before)
      old_volumes.push_back(area_of_pool(old.mesh, pool) *
                            storage_of(old.mesh, pool).mean_depth(old_surface(pool)));
    std::vector<Corners> surfaces(group.after.size());
    for (std::size_t k = 0; k < surfaces.size(); ++k)
      for (unsigned int i = 0, c = cell_of(mesh, group.after[k]); i < 3; ++i)
        surfaces[k][i] =
            level_at(mesh.corner(c, i), group.before, old_volumes) - mesh.cells[c].bed[i];

    const std::vector<double> volumes = share_by_level(
        std::accumulate(old_volumes.begin(), old_volumes.end(), 0.0), mesh, group.after, surfaces);
    for (std::size_t k = 0; k < surfaces.size(); ++k)
    {
      const unsigned int pool = group.after[k];
      const CellStorage &storage = storage_of(mesh, pool);
      const bool stays_dry = volumes[k] == 0 && storage.mean_depth(surfaces[k]) == 0;
      const Corners v =
          stays_dry ? surfaces[k]
                    : storage.with_mean_depth(surfaces[k], volumes[k] / area_of_pool(mesh, pool));
      lifts[pool] += keeps_level ? surfaces[k][0] - v[0] : 0;
      store<3>(keeps_level ? surfaces[k] : v, solution + 3 * pool);
    }
  }

  /// Returns the old @p pools' level at a point. Each pool's plane counts by its water. It is
  /// summed from the differences to the fullest one's, so that a lake's level comes through without
  /// rounding.
  double level_at(const Point &point, const Indices &pools,
                  const std::vector<double> &volumes) const
  {
    const auto level_of = [&](std::size_t k)
    {
      const unsigned int cell = cell_of(old.mesh, pools[k]);
      const Corners &bed = old.mesh.cells[cell].bed, v = old_surface(pools[k]),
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
