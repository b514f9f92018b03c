#include <dwe/adaptivity/fine_transfer.h>
#include <dwe/mesh/geometry/planar.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
namespace
{
Corners entries(const std::vector<double> &vector, unsigned int cell)
{
  return load<3>(&vector[3 * cell]);
}

/// The old cells' level at a point. Each cell's plane counts by its water. It is summed from the
/// differences to the fullest one's, so that a lake's level comes through without rounding.
double level_at(const Point &point, const Family &family, const std::vector<double> &volumes,
                const Mesh &mesh, const WholeState &state)
{
  const auto level_of = [&](std::size_t k)
  {
    const unsigned int cell = family.before[k];
    const Corners &bed = mesh.cells[cell].bed, v = entries(state.solution, cell),
                  lambda = barycentric(mesh, cell, point);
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

/// The volumes of the new cells once all surfaces are raised alike, so that they sum to @p volume.
std::vector<double> shares_of(double volume, const Family &family, const Mesh &mesh,
                              const std::vector<Corners> &surfaces)
{
  // The least shift with which one cell holds it all is an upper bound, from which Newton's method
  // descends, since the volume is convex.
  double shift = HUGE_VAL;
  for (std::size_t k = 0; k < surfaces.size(); ++k)
  {
    const unsigned int cell = family.after[k];
    shift = std::min(
        shift, storage_of(mesh, cell).with_mean_depth(surfaces[k], volume / mesh.area(cell))[0] -
                   surfaces[k][0]);
  }

  std::vector<double> volumes(surfaces.size());
  constexpr int most_iterations = 100;
  constexpr double tolerance = 1e-9;
  for (int iteration = 0; volume > 0; ++iteration)
  {
    double held = 0, wet_area = 0;
    for (std::size_t k = 0; k < surfaces.size(); ++k)
    {
      const unsigned int cell = family.after[k];
      const ValueAndSlope water =
          mesh.subgrid->cells[cell]->relief.water(shifted(surfaces[k], shift));
      held += volumes[k] = mesh.area(cell) * water.value;
      wet_area += mesh.area(cell) * water.slope;
    }
    if (held - volume <= tolerance * volume || iteration == most_iterations)
    {
      for (double &share : volumes)
        share = held > 0 ? share * (volume / held) : volume / double(volumes.size());
      break;
    }
    shift -= (held - volume) / wet_area;
  }
  return volumes;
}
} // namespace

bool copy_if_unchanged(const Family &family, const Mesh &old_mesh, const WholeState &old_state,
                       Mesh &mesh, WholeState &state)
{
  if (family.before.size() > 1 || family.after.size() > 1)
    return false;

  // A square gets other samples when its neighbours change.
  const unsigned int before = family.before[0], after = family.after[0];
  if (mesh.subgrid && mesh.subgrid->cells[after] != old_mesh.subgrid->cells[before])
    return false;
  mesh.cells[after].bed = old_mesh.cells[before].bed;
  for (const auto &[name, vector] : WholeState::vectors)
    store<3>(entries(old_state.*vector, before), &(state.*vector)[3 * after]);
  return true;
}

void transfer_on_fine_terrain(const Family &family, const Mesh &old_mesh,
                              const WholeState &old_state, Mesh &mesh, WholeState &state)
{
  if (copy_if_unchanged(family, old_mesh, old_state, mesh, state))
    return;

  std::vector<double> old_volumes;
  double area = 0, volume = 0, rate = 0, carry = 0, soaked = 0, sheet = 0, hollows = 0;
  for (const unsigned int cell : family.before)
  {
    const double its_area = old_mesh.area(cell);
    area += its_area;
    volume += old_volumes.emplace_back(
        its_area * storage_of(old_mesh, cell).mean_depth(entries(old_state.solution, cell)));
    rate += total(entries(old_state.rate, cell));
    carry += total(entries(old_state.carry, cell));
    soaked += its_area * total(entries(old_state.soaked, cell)) / 3;
    sheet += total(entries(old_state.sheet, cell));
    hollows += total(entries(old_state.hollows, cell));
  }

  std::vector<Corners> surfaces;
  double room = 0; // In the hollows.
  const auto room_of = [&](unsigned int cell)
  { return mesh.area(cell) * mesh.subgrid->detention(cell).volume; };
  for (const unsigned int cell : family.after)
  {
    room += room_of(cell);
    Corners &v = surfaces.emplace_back();
    for (unsigned int i = 0; i < 3; ++i)
      v[i] = level_at(mesh.corner(cell, i), family, old_volumes, old_mesh, old_state) -
             mesh.cells[cell].bed[i];
  }

  const std::vector<double> volumes = shares_of(volume, family, mesh, surfaces);
  for (std::size_t k = 0; k < surfaces.size(); ++k)
  {
    const unsigned int cell = family.after[k];
    const CellStorage &storage = storage_of(mesh, cell);
    const bool stays_dry = volumes[k] == 0 && storage.mean_depth(surfaces[k]) == 0;
    const Corners v = stays_dry
                          ? surfaces[k]
                          : storage.with_mean_depth(surfaces[k], volumes[k] / mesh.area(cell));
    if (family.still)
      mesh.cells[cell].bed = shifted(mesh.cells[cell].bed, surfaces[k][0] - v[0]);
    store<3>(v, &state.solution[3 * cell]);

    const double of_area = mesh.area(cell) / area,
                 of_water = volume > 0 ? volumes[k] / volume : of_area;
    std::fill_n(&state.rate[3 * cell], 3, of_water * rate / 3);
    std::fill_n(&state.carry[3 * cell], 3, of_water * carry / 3);
    std::fill_n(&state.soaked[3 * cell], 3, soaked / area);
    state.sheet[3 * cell] = of_area * sheet;
    state.hollows[3 * cell] = (room > 0 ? room_of(cell) / room : of_area) * hollows;
  }
}
} // namespace dwe
