#include <dwe/base/format.h>
#include <dwe/cut_cell/surface.h>
#include <dwe/mesh/part.h>
#include <dwe/schemes/forcing/land_stores.h>
#include <dwe/schemes/space.h>
#include <dwe/simulation/water_into_pools.h>
#include <dwe/subgrid/before_pools.h>

#include <algorithm>
#include <cmath>
#include <dwe/discretization/partition.h>
#include <numeric>

namespace dwe
{
namespace
{
class Pourer
{
public:
  Pourer(const Problem &problem, const Archive &checkpoint, MPI_Comm comm, State &state)
      : checkpoint(checkpoint), comm(comm), state(state), mesh(*state.mesh()), cells(mesh),
        is_on_vertices(problem.has_finite_volumes()), n_cells(n_owned_cells(mesh))
  {
  }

  void pour_surfaces();
  void pour_rain();
  void pour_soil();
  /// Raises or lowers all water alike to hold a @p volume, and returns by how much.
  double match(double volume);

private:
  /// Returns a former field's values at the corners of each cell. An amount at a vertex is shared
  /// among its cells.
  std::vector<Corners> read(const std::string &name, bool is_amount) const;
  Corners values(unsigned int pool) const { return load<3>(state.solution().begin() + 3 * pool); }
  void set(unsigned int pool, const Corners &v)
  {
    store<3>(v, state.solution().begin() + 3 * pool);
  }

  const Archive &checkpoint;
  const MPI_Comm comm;
  State &state;
  const Mesh &mesh;
  const CellsByKey cells;
  const bool is_on_vertices;
  const unsigned int n_cells;
};

std::vector<Corners> Pourer::read(const std::string &name, bool is_amount) const
{
  std::vector<Corners> result(mesh.cells.size());
  if (!is_on_vertices)
  {
    checkpoint.for_each_row(name, 4,
                            [&](const double *row)
                            {
                              if (const unsigned int c = cells(row[0]); c != no_index)
                                result[c] = load<3>(row + 1);
                            });
    return result;
  }
  const Lists<unsigned int> corners = corners_at_vertices(mesh);
  checkpoint.for_each_row(name, 2,
                          [&](const double *row)
                          {
                            if (!(row[0] >= 0 && row[0] < double(corners.size())))
                              return;
                            const auto around = corners[std::size_t(row[0])];
                            for (const unsigned int corner : around)
                              result[corner / 3][corner % 3] =
                                  is_amount ? row[1] / double(around.size()) : row[1];
                          });
  return result;
}

void Pourer::pour_surfaces()
{
  const std::vector<Corners> former = read("solver/v", false), rates = read("solver/rate", false);
  if (is_on_vertices)
  {
    // A finite volume's depth counted from its lowest ground. A pool takes the nearest one's level.
    const std::vector<double> beds = lowest_beds(with_lowest_beds(mesh));
    const SegmentIndex banks(segments(saved_banks(checkpoint, "line")));
    for (unsigned int pool = 0; pool < n_owned_pools(mesh); ++pool)
    {
      const unsigned int c = cell_of(mesh, pool);
      const Point low = mesh.subgrid->pool(pool).shape.low;
      const Corners &bed = mesh.cells[c].bed;
      // A vertex on a bank, or behind it, may have the other side's water.
      const auto remoteness = [&](unsigned int corner)
      {
        const Segment way{low, mesh.corner(c, corner)};
        const Indices near = banks.empty() ? Indices() : banks.meeting(bounds(way));
        return std::pair(
            std::any_of(near.begin(), near.end(),
                        [&](unsigned int k) { return crosses(way, banks[k]); }) ||
                (!banks.empty() && !banks.within(mesh.size / 4, mesh.corner(c, corner)).empty()),
            way.length());
      };
      const unsigned int i = std::min({0U, 1U, 2U}, [&](unsigned int a, unsigned int b)
                                      { return remoteness(a) < remoteness(b); });
      set(pool, former[c][i] > 0
                    ? shifted(scaled(bed, -1), beds[mesh.cells[c].vertices[i]] + former[c][i])
                    : horizontal_surface(bed, 0, storage_of(mesh, pool)));
    }
    return;
  }

  // The maps' histories end with each wet cell's volume. A run without maps has none.
  constexpr std::size_t history_width = 10, deepest_column = 7;
  const FormerWater water(checkpoint, mesh);
  std::vector<std::optional<double>> depths(mesh.cells.size());
  bool has_histories = false;
  checkpoint.for_each_row("maps/histories", history_width,
                          [&](const double *row)
                          {
                            has_histories = true;
                            if (const unsigned int c = cells(row[0]); c != no_index)
                              depths[c] = water.mean_depth(c, row[deepest_column]);
                          });
  for (unsigned int c = 0; c < n_cells; ++c)
  {
    // A cell that had never been wet lay parallel to its bed.
    const bool is_untouched =
        has_histories ? !depths[c]
                      : range(former[c]) == 0 && rates[c] == Corners{} && former[c][0] <= 0;
    const std::vector<Corners> v = water.in_pools(c, former[c], is_untouched ? 0 : depths[c]);
    for (const unsigned int pool : pools_of(mesh, c))
      set(pool, v[pool - first_pool_of(mesh, c)]);
  }
}

/// The hollows' water fills the puddles of the cell's sheets, and the rest goes to its deepest
/// pool.
void Pourer::pour_rain()
{
  const std::vector<Corners> sheets = read("solver/sheet", true),
                             hollows = read("solver/hollows", true);
  GhostedVector &volumes = state.field(LandStores::sheet_field());
  for (unsigned int c = 0; c < n_cells; ++c)
  {
    double left = std::max(0.0, total(hollows[c]));
    for (const unsigned int pool : pools_of(mesh, c))
    {
      const Pool::Shape &shape = mesh.subgrid->pool(pool).shape;
      const double in_puddles = std::min(left, shape.runoff.retention);
      volumes.local_element(3 * pool) = shape.share * std::max(0.0, total(sheets[c])) + in_puddles;
      left -= in_puddles;
    }
    const unsigned int deepest = first_pool_of(mesh, c);
    const CellStorage &storage = storage_of(mesh, deepest);
    if (left > 0)
      set(deepest, horizontal_surface(mesh.cells[c].bed,
                                      storage.mean_depth(values(deepest)) +
                                          left / area_of_pool(mesh, deepest),
                                      storage));
  }
  volumes.update_ghost_values();
}

void Pourer::pour_soil()
{
  const std::vector<Corners> soaked = read(LandStores::soil_field().name, false);
  GhostedVector &depths = state.field(LandStores::soil_field());
  for (unsigned int unknown = 0; unknown < 3 * n_owned_pools(mesh); ++unknown)
    depths.local_element(unknown) = total(soaked[cell_of(mesh, unknown / 3)]) / 3;
}

double Pourer::match(double volume)
{
  Indices wet;
  for (unsigned int pool = 0; pool < n_owned_pools(mesh); ++pool)
    if (storage_of(mesh, pool).depth_range(values(pool)).deepest > Flood::Fine::touching)
      wet.push_back(pool);
  if (const GhostedVector *const sheets = state.find(LandStores::sheet_field().name))
    volume -= mpi::sum(std::accumulate(sheets->begin(), sheets->end(), 0.0), comm);

  // The volume is convex in the shift, so Newton's method descends to it after its first step.
  constexpr int most_iterations = 100;
  constexpr double rounding = 1e-14;
  double shift = 0;
  for (int iteration = 0; iteration < most_iterations; ++iteration)
  {
    std::array<double, 2> sums{};
    for (const unsigned int pool : wet)
    {
      const ValueAndSlope water =
          mesh.subgrid->pool(pool).relief.water(shifted(values(pool), shift));
      sums = {sums[0] + area_of_pool(mesh, pool) * water.value,
              sums[1] + area_of_pool(mesh, pool) * water.slope};
    }
    mpi::sum_in_place(sums, comm);
    if (sums[1] == 0 || std::abs(sums[0] - volume) <= rounding * volume)
      break;
    shift -= (sums[0] - volume) / sums[1];
  }
  for (const unsigned int pool : wet)
    set(pool, shifted(values(pool), shift));
  state.solution().update_ghost_values();
  return shift;
}
} // namespace

void pour_into_pools(const Problem &problem, const Archive &checkpoint, double volume,
                     MPI_Comm comm, State &state, Notes &notes)
{
  Pourer pourer(problem, checkpoint, comm, state);
  pourer.pour_surfaces();
  if (problem.settings.rain)
    pourer.pour_rain();
  if (problem.settings.infiltration.model != Settings::Infiltration::Model::none)
    pourer.pour_soil();
  const double shift = pourer.match(volume);
  notes.facts.push_back("Checkpoint: it has one water surface in each cell. Its " + show(volume) +
                        " m³ now lie in pools, whose levels were moved by " +
                        show(1000 * shift, 2) + " mm to hold them");
}
} // namespace dwe
