#include <dwe/base/format.h>
#include <dwe/data/rasters/raster.h>
#include <dwe/mesh/zones.h>
#include <dwe/physics/plausibility.h>
#include <dwe/physics/polyline.h>

#include <algorithm>

namespace dwe
{
namespace
{
/// The densest brush has an n of 0.2, and sheet flow through it 0.8. Modellers give up to 10 to
/// stop the flow through buildings.
constexpr double roughest_ground = 1, roughest_building = 10;

/// Chezy's C is R^(1/6) / n, which is above this on any ground.
constexpr double least_chezy = 0.5;

/// A flood or a tide stands no higher above the highest ground, in m.
constexpr double deepest_cover = 20;

void check_mannings_n(const Field &field, const input::Range &n, bool is_general, Notes &notes)
{
  if (n.most <= roughest_ground)
    return;
  const bool is_map = dynamic_cast<const RasterField *>(&field) != nullptr;
  const std::string cause =
      "Manning's n is " + n.text(4) + ", far above the usual range of 0.01 to 0.3";
  const std::string remedy =
      (field.varies_in_space()
           ? "If these are codes of land cover, name their classes, as in 'FILE with classes: "
             "NLCD', or CORINE, WorldCover or a table. "
           : "") +
      std::string("For Strickler's k, give n = 1/k; for Chezy's C, set 'Law = Chezy'");
  if (n.least >= roughest_ground && (is_general || n.least < n.most) &&
      (n.most > roughest_building || is_map))
    throw InputError(field.origin, cause, remedy + ".");
  notes.warnings.push_back(prefix(field.origin) + cause + ". " + remedy);
}

input::Range beds_along(const Mesh &mesh, int boundary)
{
  input::Range beds;
  for (const Mesh::Cell &cell : mesh.cells)
    for (unsigned int i = 0; i < 3; ++i)
      if (cell.boundary[i] == boundary || cell.boundary[(i + 2) % 3] == boundary)
        beds.add(cell.bed[i]);
  return beds;
}
} // namespace

void check_roughness(const Settings &settings, const Mesh &mesh, Notes &notes)
{
  std::vector<input::Range> by_region(mesh.regions.size());
  for (const Mesh::Cell &cell : mesh.cells)
    for (const double coefficient : cell.friction)
      by_region[cell.region].add(coefficient);

  std::vector<const Field *> fields{settings.friction.coefficient.get()};
  for (const Settings::Zone &zone : settings.zones)
    fields.push_back(zone.friction_coefficient.get());
  std::map<const Field *, input::Range> by_field;
  for (std::size_t region = 0; region < by_region.size(); ++region)
    if (const input::Range &range = by_region[region]; !range.empty())
      for (const double end : {range.least, range.most})
        by_field[local_value(mesh.regions[region], settings, &Settings::Zone::friction_coefficient,
                             settings.friction.coefficient)]
            .add(end);

  for (const Field *field : fields)
    if (const input::Range &range = by_field[field];
        !range.empty() && settings.friction.law == "Manning")
      check_mannings_n(*field, range, field == fields[0], notes);
    else if (!range.empty() && settings.friction.law == "Chezy" && range.most < least_chezy)
      notes.warnings.push_back(
          prefix(field->origin) + "Chezy's C is " + range.text(4) +
          ", far below the usual range of 10 to 100. For Manning's n, set 'Law = Manning'");
}

void compare_level_with_bed(const Settings &settings, const Mesh &mesh, unsigned int boundary,
                            const input::Range &levels, Notes &notes)
{
  const input::Range along = beds_along(mesh, boundary);
  input::Range everywhere;
  for (const Mesh::Cell &cell : mesh.cells)
    for (const double bed : cell.bed)
      everywhere.add(bed);
  const Settings::Boundary &given = settings.boundaries[boundary];
  const std::string title = "Boundary " + given.name + ": ", remedy = ". Check its datum and unit";
  notes.facts.push_back(title + "level " + levels.text(5) + " m, bed " + along.text(5) + " m");
  if (levels.most < along.least - 1e-6)
    notes.warnings.push_back(prefix(given.value->origin) + title + "the level stays at least " +
                             show(along.least - levels.most, 3) +
                             " m below the bed, so water only falls out there" + remedy +
                             ", and whether it is a depth");
  if (levels.least > everywhere.most + deepest_cover && !settings.initial.level &&
      !settings.initial.depth)
    notes.warnings.push_back(prefix(given.value->origin) + title + "the level stays at least " +
                             show(levels.least - everywhere.most, 3) +
                             " m above the highest ground" + remedy);
}

void compare_rating_with_bed(const Settings &settings, const Mesh &mesh, unsigned int boundary,
                             Notes &notes)
{
  // A survey does not see the bed under a river, which is seldom deeper than this at low water.
  constexpr double unseen_depth = 0.5;
  const Settings::Boundary &given = settings.boundaries[boundary];
  const Options::Entry &curve = given.options.entries.at("Value");
  const double bed = beds_along(mesh, boundary).least;
  const double first = curve.rows.front()[0], last = curve.rows.back()[0];
  const std::string title = "Boundary " + given.name + ": the rating curve ",
                    remedy = "If it holds stages or depths, add the level of their zero, as in "
                             "'with offset: " +
                             show(bed) + "'";
  notes.facts.push_back(title + "has levels from " + show(first) + " to " + show(last) +
                        " m, and the lowest bed is at " + show(bed) + " m");
  if (last <= bed)
    throw InputError(curve.origin,
                     title + "ends at " + show(last) + " m, below the bed at " + show(bed) + " m",
                     remedy + ".");
  if (along_rows(curve.rows, bed - unseen_depth).value > 0)
    notes.warnings.push_back(prefix(curve.origin) + title + "already gives " +
                             show(along_rows(curve.rows, bed).value, 3) +
                             " m3/s at the level of the bed. " + remedy);
}
} // namespace dwe
