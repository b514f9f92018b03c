#include <dwe/base/format.h>
#include <dwe/cut_cell/surface.h>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/output/extremes.h>
#include <dwe/output/shore.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe::output
{
namespace
{
/// Above this Froude number, uniform flow by Chezy's law breaks into roll waves, and the kinetic
/// energy that the equation leaves out is more than twice the depth.
constexpr double alarming_froude = 2;

/// Deep water is a cell's mean depth above this, in m: enough to carry off a car. Sheet flow on
/// steep ground is supercritical too, but there friction does rule.
constexpr double alarming_depth = 0.3;

const std::string totals_entry = "extremes/totals";
const std::string cells_entry = "extremes/cells";
} // namespace

Motion::Motion(const Flood &flood, unsigned int cell, double wet_depth)
{
  if (flood.fine.empty())
  {
    depth = mean_wet_depth(flood.v[cell]);
    speed = norm(flood.velocity(cell, depth));
  }
  else
  {
    const Sample deepest =
        flood.mesh->subgrid->cells[cell]->relief.deepest_sample(flood.surface(cell));
    depth = deepest.depth(flood.surface(cell)).value;
    if (depth > 0)
      speed = deepest.conductivity * Friction(*flood.law).plain_conveyance(depth) / depth *
              norm(flood.fine[cell].drive);
  }
  froude = depth > wet_depth ? froude_number(depth, speed) : 0;
}

Extremes::Extremes(const Settings &settings) : wet_depth(settings.output.wet_depth) {}

void Extremes::note(const Flood &flood, unsigned int cell, bool has_moved)
{
  const Corners &v = flood.surface(cell);
  const double level = storage_of(*mesh, cell).highest_level(v, mesh->cells[cell].bed, wet_depth);
  if (level == -HUGE_VAL)
    return;
  highest_water = std::max(highest_water, level);
  float share = 0;
  if (mesh->subgrid)
    share = float(mesh->subgrid->cells[cell]->relief.water(shifted(v, -wet_depth)).slope);
  else
    for (const SubTriangle &part : WetPart(shifted(v, -wet_depth)))
      share += float(part.fraction);
  flooded[cell] = std::max(flooded[cell], share);
  if (!has_moved)
    return;

  const Motion motion(flood, cell, wet_depth);
  if (motion.depth > wet_depth)
    fastest = std::max(fastest, motion.speed);
  if (motion.froude > 1)
    supercritical[cell] = std::max(supercritical[cell], share);
  if (motion.froude > worst.froude && mean_depth(flood.v[cell]) > alarming_depth)
    worst = {motion.froude, flood.time, mesh->centre(cell), motion.depth, motion.speed};
}

void Extremes::start(const Snapshot &now)
{
  mesh = now.flood.mesh;
  flooded.assign(mesh->cells.size(), 0);
  supercritical = flooded;
  for (unsigned int cell = 0; cell < flooded.size(); ++cell)
    note(now.flood, cell, false);
}

void Extremes::accept(const Snapshot &now)
{
  if (now.flood.mesh != mesh)
    move_to(now.flood.mesh);
  for (const unsigned int cell : now.flood.changed)
    note(now.flood, cell, now.step > 0);
}

/// Each new cell takes the shares of the old one at its centre.
void Extremes::move_to(const std::shared_ptr<const Mesh> &next)
{
  Mesh once_wet;
  once_wet.vertices = mesh->vertices;
  std::vector<std::array<float, 2>> shares;
  for (unsigned int cell = 0; cell < flooded.size(); ++cell)
    if (flooded[cell] > 0)
    {
      once_wet.cells.push_back(mesh->cells[cell]);
      shares.push_back({flooded[cell], supercritical[cell]});
    }
  mesh = next;
  flooded.assign(mesh->cells.size(), 0);
  supercritical = flooded;
  if (shares.empty())
    return;
  const Locator locator(once_wet);
  for (unsigned int cell = 0; cell < flooded.size(); ++cell)
    if (const auto hit = locator.find(mesh->centre(cell)))
    {
      flooded[cell] = shares[hit->cell][0];
      supercritical[cell] = shares[hit->cell][1];
    }
}

std::optional<double> Extremes::max_level() const
{
  return highest_water > -HUGE_VAL ? std::optional(highest_water) : std::nullopt;
}

double Extremes::supercritical_share() const
{
  double part = 0, whole = 0;
  for (unsigned int cell = 0; cell < flooded.size(); ++cell)
  {
    part += supercritical[cell] * mesh->area(cell);
    whole += flooded[cell] * mesh->area(cell);
  }
  return whole > 0 ? part / whole : 0;
}

std::string Extremes::warning() const
{
  if (worst.froude <= alarming_froude)
    return "";
  return "the Froude number reached " + show(worst.froude, 3) + " at " + show(worst.place) +
         " and t = " + show(worst.time, 4) + " s, where water " + show(worst.depth, 3) +
         " m deep ran at " + show(worst.speed, 3) + " m/s. The flow was supercritical on " +
         show(100 * supercritical_share(), 2) +
         " % of the flooded area. The diffusive wave equation has no inertia, so do not use "
         "speeds, hazard or arrival times where max_froude.tif is far above 1; that needs the "
         "shallow water equations";
}

void Extremes::save(Archive &checkpoint)
{
  checkpoint.arrays[totals_entry] = {highest_water, fastest,       worst.froude, worst.time,
                                     worst.place.x, worst.place.y, worst.depth,  worst.speed};
  std::vector<double> &cells = checkpoint.arrays[cells_entry];
  for (unsigned int cell = 0; cell < flooded.size(); ++cell)
    if (flooded[cell] > 0)
      cells.insert(cells.end(), {double(cell), flooded[cell], supercritical[cell]});
}

void Extremes::resume(const Snapshot &now, const Archive &checkpoint)
{
  // A checkpoint of the first release has no extremes; they then count from its time.
  start(now);
  if (checkpoint.arrays.count(totals_entry) == 0)
    return;
  const std::vector<double> &totals = checkpoint.array(totals_entry, 8);
  highest_water = totals[0];
  fastest = totals[1];
  worst = {totals[2], totals[3], {totals[4], totals[5]}, totals[6], totals[7]};
  const std::vector<double> &cells = checkpoint.array(cells_entry);
  for (std::size_t k = 0; k + 3 <= cells.size(); k += 3)
  {
    if (!(cells[k] >= 0 && cells[k] < double(flooded.size())))
      throw InputError({checkpoint.file, 0}, "the checkpoint's extremes lie on another mesh",
                       "Start again without --resume.");
    flooded[std::size_t(cells[k])] = float(cells[k + 1]);
    supercritical[std::size_t(cells[k])] = float(cells[k + 2]);
  }
}
} // namespace dwe::output
