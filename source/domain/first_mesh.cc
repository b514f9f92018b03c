#include <dwe/base/format.h>
#include <dwe/domain/first_mesh.h>
#include <dwe/domain/identity.h>

#include <utility>

namespace dwe
{
std::string show_spacing(double spacing)
{
  return spacing > 0 ? show_exactly(spacing) : "off";
}

Settings as_saved(Settings settings, const Archive *checkpoint, Notes &notes)
{
  if (checkpoint == nullptr)
    return settings;
  const bool has_entry = checkpoint->arrays.count(spacing_entry) > 0;
  const double saved = has_entry ? checkpoint->array(spacing_entry, 1)[0] : 0;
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

void describe_subgrid(double spacing, const Notes &of_banks, Notes &notes)
{
  notes.facts.push_back("Subgrid: the terrain inside the cells is sampled every " + show(spacing) +
                        " m");
  notes.facts.insert(notes.facts.end(), of_banks.facts.begin(), of_banks.facts.end());
  notes.warnings.insert(notes.warnings.end(), of_banks.warnings.begin(), of_banks.warnings.end());
}
} // namespace dwe
