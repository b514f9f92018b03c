#include <dwe/mesh/zones.h>
#include <dwe/schemes/forcing/land.h>

#include <algorithm>
#include <numeric>

namespace dwe
{
namespace
{
/// Returns the part of a cell that is nearest to corner i: (|ij|² cot k + |ik|² cot j) / 8. Beside
/// an obtuse angle it can be negative.
double voronoi_part(const Mesh &mesh, unsigned int c, unsigned int i)
{
  const Point a = mesh.corner(c, (i + 1) % 3) - mesh.corner(c, i),
              b = mesh.corner(c, (i + 2) % 3) - mesh.corner(c, i);
  return (dot(a, a) * dot(b, b - a) + dot(b, b) * dot(a, a - b)) / (16 * mesh.area(c));
}
} // namespace

Land::Land(const Settings &settings, const Mesh &mesh, std::size_t n_unknowns, const Sites &sites)
    : rains(settings, mesh)
{
  const bool has_soil = settings.infiltration.model != Settings::Infiltration::Model::none;
  if (!has_soil && !settings.rain)
    return;
  std::vector<const Field *> rates;
  rates.reserve(mesh.regions.size());
  for (const ZoneSet &zones : mesh.regions)
    rates.push_back(local_value(zones, settings, &Settings::Zone::infiltration_rate, nullptr));

  first_patch.resize(n_unknowns + 1);
  const bool has_zones =
      rains.fields.size() > 1 ||
      std::any_of(rates.begin(), rates.end(), [](const Field *rate) { return rate != nullptr; });
  if (has_zones && n_unknowns > 0 && sites(0).region == no_index)
    find_patches(mesh);
  else
    for (unsigned int unknown = 0; unknown < n_unknowns; ++unknown)
    {
      patches.push_back({has_zones ? sites(unknown).region : 0, 1});
      first_patch[unknown + 1] = patches.size();
    }

  const bool is_uneven = std::any_of(rains.fields.begin(), rains.fields.end(),
                                     [](const Field *rain) { return rain->varies_in_space(); });
  for (unsigned int unknown = 0; unknown < n_unknowns; ++unknown)
  {
    const Site site = sites(unknown);
    areas.push_back(site.area);
    if (is_uneven)
      points.push_back(site.point);
    for (unsigned int p = first_patch[unknown]; has_soil && p < first_patch[unknown + 1]; ++p)
      soils.emplace_back(settings.infiltration, rates[patches[p].region], site.point,
                         settings.time.start);
  }
}

/// Finds the patches of the Voronoi cells.
void Land::find_patches(const Mesh &mesh)
{
  // Each part has its unknown, its region and its area.
  std::vector<std::tuple<unsigned int, unsigned int, double>> parts;
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    for (unsigned int i = 0; i < 3; ++i)
      parts.emplace_back(mesh.cells[c].vertices[i], mesh.cells[c].region, voronoi_part(mesh, c, i));
  std::sort(parts.begin(), parts.end());

  auto part = parts.begin();
  for (unsigned int unknown = 0; unknown + 1 < first_patch.size(); ++unknown)
  {
    const std::size_t first = patches.size();
    for (; part != parts.end() && std::get<0>(*part) == unknown; ++part)
    {
      if (patches.size() == first || patches.back().region != std::get<1>(*part))
        patches.push_back({std::get<1>(*part), 0});
      patches.back().share += std::get<2>(*part);
    }
    double sum = 0;
    for (std::size_t p = first; p < patches.size(); ++p)
      sum += patches[p].share = std::max(patches[p].share, std::numeric_limits<double>::min());
    for (std::size_t p = first; p < patches.size(); ++p)
      patches[p].share /= sum;
    first_patch[unknown + 1] = patches.size();
  }
}

double Land::rain_on(unsigned int unknown, const std::vector<double> &even, double time) const
{
  if (points.empty() && rains.fields.size() < 2)
    return rains.fields.empty() ? 0 : areas[unknown] * even[0];
  double intensity = 0;
  for (unsigned int p = first_patch[unknown]; p < first_patch[unknown + 1]; ++p)
  {
    const unsigned int k = rains.of_region[patches[p].region];
    intensity += patches[p].share * (rains.fields[k]->varies_in_space()
                                         ? rains.fields[k]->value(points[unknown], time)
                                         : even[k]);
  }
  return areas[unknown] * intensity;
}
} // namespace dwe
