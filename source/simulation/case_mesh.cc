#include <dwe/base/format.h>
#include <dwe/mesh/build.h>
#include <dwe/mesh/part.h>
#include <dwe/physics/survey.h>
#include <dwe/schemes/space.h>
#include <dwe/simulation/case_mesh.h>
#include <dwe/simulation/restart.h>
#include <dwe/subgrid/choice.h>
#include <dwe/subgrid/sampling.h>

#include <utility>

namespace dwe
{
namespace
{
/// The first release did not write it. It had no subgrid, and did not read a breakline's z.
const std::string spacing_entry = "terrain/subgrid";

} // namespace

std::string show_spacing(double spacing)
{
  return spacing > 0 ? show_exactly(spacing) : "off";
}

Settings as_saved(Settings settings, const Archive &checkpoint, Notes &notes)
{
  const bool has_entry = checkpoint.arrays.count(spacing_entry) > 0;
  const double saved = has_entry ? checkpoint.array(spacing_entry, 1)[0] : 0;
  if (settings.terrain.subgrid.value_or(saved) != saved)
    throw InputError(settings.origin("Terrain/Subgrid"),
                     "the run cannot be resumed: Subgrid is not as in the checkpoint, which has " +
                         show_spacing(saved),
                     "Put it back as it was, or start again without --resume.");
  settings.terrain.subgrid = saved;
  if (!has_entry && !std::exchange(settings.mesh.breaklines.levels, {}).empty())
    notes.warnings.emplace_back(
        "Breaklines: the checkpoint was computed without their z, and so is the rest of this run");
  return settings;
}

std::vector<Bank> choose_banks(const Settings &settings, const Mesh &mesh, double spacing,
                               const Archive *checkpoint, Notes &notes)
{
  if (spacing == 0 || (checkpoint == nullptr && !settings.terrain.banks))
    return {};
  std::vector<Bank> banks =
      checkpoint != nullptr ? load_banks(*checkpoint) : find_banks(settings, mesh, spacing, notes);
  describe(banks, notes);
  return banks;
}

void identify(const Settings &settings, const Mesh &mesh, double spacing,
              const std::vector<Bank> &banks, const Archive *checkpoint, Archive &identity)
{
  restart::save_identity(settings, mesh, identity);
  identity.arrays[spacing_entry] = {spacing};
  save(banks, identity);
  if (checkpoint != nullptr)
    restart::check_identity(settings, identity, *checkpoint);
}

void describe_subgrid(double spacing, const Notes &of_banks, Notes &notes)
{
  notes.facts.push_back("Subgrid: the terrain inside the cells is sampled every " + show(spacing) +
                        " m");
  notes.facts.insert(notes.facts.end(), of_banks.facts.begin(), of_banks.facts.end());
  notes.warnings.insert(notes.warnings.end(), of_banks.warnings.begin(), of_banks.warnings.end());
}

Mesh make_case_mesh(const Problem &problem, const Archive *checkpoint, Archive &identity,
                    Notes &notes)
{
  const Settings settings =
      checkpoint != nullptr ? as_saved(problem.settings, *checkpoint, notes) : problem.settings;
  const Notes of_case = notes;
  Mesh mesh = build_mesh(settings, notes);

  const Survey survey(problem, mesh, greatest_initial_depth(settings, mesh));
  const double spacing = choose_subgrid(settings, mesh, survey.scales.back().deepest, notes);
  Notes of_banks;
  std::vector<Bank> banks = choose_banks(settings, mesh, spacing, checkpoint, of_banks);
  if (!banks.empty() && mesh.size > 0)
  {
    Settings with_banks = settings;
    with_banks.mesh.banks = courses_of(banks);
    mesh = build_mesh(with_banks, notes = of_case);
  }

  identify(settings, mesh, spacing, banks, checkpoint, identity);
  if (spacing == 0)
    return mesh;

  const auto terrain =
      std::make_shared<FineTerrain>(settings, mesh, problem.law, spacing, std::move(banks));
  add_subgrid(mesh, terrain);
  describe_subgrid(spacing, of_banks, notes);

  // Gaps in a raster are told once.
  Notes of_gaps;
  terrain->report(of_gaps);
  notes.add_new(of_gaps);
  return mesh;
}

double narrowest_stream(const Mesh &mesh)
{
  if (!mesh.subgrid)
    return 1;
  return mesh.subgrid->terrain->detail() /
         std::sqrt(total_area(mesh) / double(n_whole_cells(mesh)));
}

} // namespace dwe
