#include <dwe/base/format.h>
#include <dwe/mesh/part.h>
#include <dwe/mesh/roofs.h>
#include <dwe/mesh/zones.h>
#include <dwe/physics/rained_ground.h>

#include <algorithm>

namespace dwe
{
Rains::Rains(const Settings &settings, const Mesh &mesh)
{
  for (std::size_t region = 0; settings.rain && region < mesh.regions.size(); ++region)
  {
    const Field *const rain =
        local_value(mesh.regions[region], settings, &Settings::Zone::rain, settings.rain);
    of_region.push_back(std::find(fields.begin(), fields.end(), rain) - fields.begin());
    if (of_region.back() == fields.size())
      fields.push_back(rain);
  }
}

std::vector<RainedGround> find_rained_ground(const Settings &settings, const Mesh &mesh,
                                             Notes &notes)
{
  if (!settings.rain)
    return {};
  const Rains rains(settings, mesh);
  std::vector<RainedGround> grounds;
  grounds.reserve(rains.fields.size());
  for (const Field *rain : rains.fields)
    grounds.push_back({rain});
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
  {
    RainedGround &ground = grounds[rains.of_region[mesh.cells[c].region]];
    if (c < n_typical_cells(mesh) || ground.cells.empty())
      ground.cells.push_back(c);
    ground.area += mesh.part ? 0 : mesh.area(c);
  }
  for (std::size_t region = 0; mesh.part && region < mesh.regions.size(); ++region)
    grounds[rains.of_region[region]].area += mesh.part->region_areas[region];

  double roofs = 0;
  for (const auto &[cell, weights, pool] : roof_areas(settings, mesh))
  {
    const double area = weights[0] + weights[1] + weights[2];
    roofs += area;
    grounds[rains.of_region[mesh.cells[cell].region]].area += settings.roofs_drain ? area : 0;
  }
  if (roofs > 0 && settings.roofs_drain)
    notes.facts.push_back("Rain: that on " + show(roofs) + " m² of holes enters along their walls");
  else if (roofs > 0)
    notes.warnings.push_back("Rain: that on " + show(roofs) +
                             " m² of holes in the domain is lost. If they are roofs, set 'On "
                             "holes = runs off' in subsection Rain");
  return grounds;
}
} // namespace dwe
