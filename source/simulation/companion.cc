#include <dwe/base/timings.h>
#include <dwe/simulation/companion.h>
#include <dwe/simulation/flood_problem.h>

namespace dwe
{
namespace
{
/// A mesh that keeps more than this share of the cells is held fine by its outline or its zones.
/// It would have much the same errors, and so could not show them.
constexpr double most_share_of_cells = 0.7;

/// Returns the settings with cells and steps of half the size.
Settings finer(Settings settings)
{
  settings.time = with_scaled_steps(settings.time, 0.5);
  ++settings.mesh.refinements;
  return settings;
}

/// Returns the settings with cells and steps of twice the size, or none if the cells are a mesh
/// file's own. The settings must have no `auto` for the Size or the Tolerance.
std::optional<Settings> coarser(Settings settings)
{
  settings.time = with_scaled_steps(settings.time, 2);

  // A spot keeps its size, so on larger cells it is one of the next level.
  for (Settings::Adaptivity::Spot &spot : settings.adaptivity.spots)
    spot.from = std::min(spot.from + 1, spot.to);
  Settings::Mesh &mesh = settings.mesh;
  if (mesh.refinements > 0)
  {
    --mesh.refinements;
    return settings;
  }
  if (!mesh.file.empty())
    return std::nullopt;
  if (mesh.subdivisions)
    for (unsigned int &count : *mesh.subdivisions)
      count = (count + 1) / 2;
  else
    mesh.size = 2 * mesh.size.value();
  for (Settings::Zone &zone : settings.zones)
    if (zone.mesh_size)
      *zone.mesh_size *= 2;
  return settings;
}

/// Returns nothing if the first mesh of the @p settings has more than @p most_cells.
std::optional<Companion> run(Settings settings, double size_ratio, double most_cells,
                             const std::function<bool()> &should_stop, MPI_Comm comm)
{
  Timings unwanted(false);
  const Timings::Scope scope(unwanted, "");
  RunOptions options;
  options.silent = true;
  options.steered = options.keeps_whole_flood = false;
  Series series;
  series.is_companion = true;
  const Case parsed{std::move(settings), {}, {}, {}};
  const Archive no_checkpoint;
  const Stopwatch watch;
  FloodProblem<2> problem(parsed, {}, options, series, no_checkpoint, watch, comm);
  if (double(problem.n_first_cells()) > most_cells)
    return std::nullopt;

  problem.open_results();
  if (!problem.advance_to(parsed.settings.time.end, should_stop))
    return Companion{std::nullopt, size_ratio, true, ""};
  problem.finish(false, {});
  return Companion{problem.peaks(), size_ratio, false, ""};
}

std::string first_line(const Error &error)
{
  const std::string text = error.what();
  return text.substr(0, text.find('\n'));
}
} // namespace

Companion run_companion(const Settings &settings, std::size_t n_cells,
                        const std::function<bool()> &should_stop, MPI_Comm comm)
{
  std::string obstacle = "the cells of a mesh file cannot be made larger";
  try
  {
    if (const std::optional<Settings> larger = coarser(settings))
    {
      // The first mesh of squares has the spots, which keep many of their cells near a point.
      const bool has_spots = settings.mesh.squares && !settings.adaptivity.spots.empty();
      if (const auto found =
              run(*larger, 2, has_spots ? HUGE_VAL : most_share_of_cells * double(n_cells),
                  should_stop, comm))
        return *found;
      obstacle = "a larger Size gives nearly the same mesh";
    }
  }
  catch (const Error &error)
  {
    obstacle = "the case does not run on larger cells (" + first_line(error) + ")";
  }

  try
  {
    Companion found = run(finer(settings), 0.5, HUGE_VAL, should_stop, comm).value();
    found.remark = obstacle + ", so it takes a longer run, on cells of half the size";
    return found;
  }
  catch (const Error &error)
  {
    return {std::nullopt, 0.5, false,
            "there is none, since " + obstacle + ", and the run on smaller cells has failed (" +
                first_line(error) + ")"};
  }
}
} // namespace dwe
