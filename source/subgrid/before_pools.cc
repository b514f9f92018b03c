#include <dwe/subgrid/before_pools.h>
#include <dwe/subgrid/fine_terrain.h>
#include <dwe/subgrid/levelling.h>

#include <algorithm>
#include <cmath>

namespace dwe
{
namespace
{
std::string entry(std::size_t bank, const std::string &part)
{
  return "terrain/bank " + std::to_string(bank) + '/' + part;
}
} // namespace

bool is_before_pools(const Archive &checkpoint)
{
  return checkpoint.arrays.count(spacing_entry) > 0 && checkpoint.array(spacing_entry, 1)[0] > 0 &&
         checkpoint.arrays.count(divide_entry) == 0;
}

std::vector<Line> saved_banks(const Archive &checkpoint, const std::string &part)
{
  std::vector<Line> lines;
  while (checkpoint.arrays.count(entry(lines.size(), part)) > 0)
  {
    const std::string name = entry(lines.size(), part);
    const std::size_t size = std::max<std::size_t>(2, checkpoint.array(name).size() / 2);
    const std::vector<double> &numbers = checkpoint.array(name, 2 * size);
    Line &line = lines.emplace_back();
    for (std::size_t k = 0; k < size; ++k)
      line.push_back({numbers[2 * k], numbers[2 * k + 1]});
  }
  return lines;
}

void save_courses(const std::vector<Line> &courses, Archive &checkpoint)
{
  for (std::size_t k = 0; k < courses.size(); ++k)
    for (const Point &point : courses[k])
    {
      std::vector<double> &numbers = checkpoint.arrays[entry(k, "course")];
      numbers.insert(numbers.end(), {point.x, point.y});
    }
}

FormerWater::FormerWater(const Archive &checkpoint, const Mesh &mesh)
    : mesh(mesh), banks(segments(saved_banks(checkpoint, "line")))
{
}

/// That number was the depth of all the cell's water on one of its points, of which there were at
/// least 28.
double FormerWater::mean_depth(unsigned int cell, double deepest) const
{
  constexpr double fewest_points = 28;
  return deepest /
         std::max(fewest_points, mesh.area(cell) / std::pow(mesh.subgrid->terrain->spacing, 2));
}

std::vector<Corners> FormerWater::in_pools(unsigned int cell, const Corners &surface,
                                           std::optional<double> mean_depth) const
{
  const std::vector<Pool> &pools = mesh.subgrid->cells[cell]->pools;
  const Point main =
      std::max_element(pools.begin(), pools.end(),
                       [](const Pool &a, const Pool &b) { return a.shape.share < b.shape.share; })
          ->shape.low;
  std::array<Indices, 2> sides;
  std::array<double, 2> depths{};
  std::vector<Corners> result;
  for (const unsigned int pool : pools_of(mesh, cell))
  {
    const auto &[relief, shape] = mesh.subgrid->pool(pool);
    const Segment way{main, shape.low};
    const Indices near = banks.empty() ? Indices() : banks.meeting(bounds(way));
    const std::size_t side = std::count_if(near.begin(), near.end(),
                                           [&](unsigned int k) { return crosses(way, banks[k]); }) %
                             2;
    sides[side].push_back(pool);
    depths[side] += shape.share * relief.mean_depth(surface);
    result.push_back(relief.mean_depth(surface) > 0 ? relief.with_mean_depth({}, 0) : surface);
  }
  const double wanted = mean_depth.value_or(depths[0]);
  const Indices &wet =
      sides[!sides[1].empty() && std::abs(depths[1] - wanted) < std::abs(depths[0] - wanted) ? 1
                                                                                             : 0];
  const std::vector<double> volumes =
      share_by_level(wanted * mesh.area(cell), mesh, wet, {wet.size(), surface});
  for (std::size_t k = 0; k < wet.size(); ++k)
    if (volumes[k] > 0)
      result[wet[k] - first_pool_of(mesh, cell)] =
          storage_of(mesh, wet[k])
              .with_mean_depth(surface, volumes[k] / area_of_pool(mesh, wet[k]));
  return result;
}
} // namespace dwe
