#include <dwe/base/ranks.h>
#include <dwe/physics/survey.h>
#include <dwe/schemes/forcing.h>

namespace dwe
{
Placement::Placement(const Settings &settings, const Mesh *whole_mesh)
    : footprints(settings.sources.size())
{
  ranks::on_first(
      [&]
      {
        boundary_lengths = dwe::boundary_lengths(*whole_mesh, settings.boundaries.size());
        if (settings.sources.empty())
          return;
        const Locator locator(*whole_mesh);
        for (std::size_t s = 0; s < footprints.size(); ++s)
          footprints[s] = footprint(settings.sources[s], *whole_mesh, locator);
      });
  ranks::broadcast(boundary_lengths);
  for (std::vector<Share> &shares : footprints)
    ranks::broadcast(shares);
}

Forcing::Forcing(const Problem &problem, const Patch &patch, const Tables &tables,
                 const Placement &placement, std::size_t n_unknowns, const Numbering &numbering,
                 Sites sites)
    : terms(problem.settings), sites(std::move(sites)), gain(n_unknowns), demand(n_unknowns),
      settings(problem.settings), tables(tables)
{
  const Mesh &mesh = *patch.mesh;
  for (unsigned int f = 0; f < tables.faces.size(); ++f)
  {
    const Tables::Face &face = tables.faces[f];
    if (face.boundary == Mesh::no_boundary ||
        problem.conditions[face.boundary]->kind() == BoundaryCondition::Kind::wall)
      continue;
    const unsigned int c = face.cells[0];
    const Mesh::Cell &cell = mesh.cells[c];
    Opening &opening = openings.emplace_back();
    opening.face = f;
    opening.condition = problem.conditions[face.boundary].get();
    opening.kind = opening.condition->kind();
    for (unsigned int end = 0; end < 2; ++end)
    {
      const unsigned int i = face.corners[0][end];
      opening.points[end] = mesh.corner(c, i);
      opening.unknowns[end] = numbering(c, i);
      opening.sites[end] = {std::nullopt,
                            cell.bed[i],
                            -dot(mesh.gradient(c, cell.bed), face.normal),
                            problem.law->conductivity(cell.friction[i]),
                            placement.boundary_lengths[face.boundary],
                            problem.law.get()};
    }
  }

  const Indices &global = patch.cells.global;
  for (unsigned int s = 0; s < placement.footprints.size(); ++s)
    for (const Share &share : placement.footprints[s])
    {
      const unsigned int c =
          std::lower_bound(global.begin(), global.end(), share.cell) - global.begin();
      for (unsigned int i = 0; i < 3 && c < global.size() && global[c] == share.cell; ++i)
        if (share.weights[i] > 0 && this->sites(numbering(c, i)).area > 0)
          outlets.push_back({numbering(c, i), s, share.weights[i], mesh.centre(c)});
    }

  const bool soaks = settings.infiltration.model != Settings::Infiltration::Model::none;
  for (unsigned int unknown = 0; unknown < n_unknowns && (soaks || settings.rain); ++unknown)
  {
    const Site site = this->sites(unknown);
    areas.push_back(site.area);
    if (settings.rain && settings.rain->varies_in_space())
      points.push_back(site.point);
    if (soaks)
      soils.emplace_back(settings.infiltration, site.point, settings.time.start);
  }
  capacity.resize(soils.size());
}

void Forcing::begin_step(const std::vector<double> &soaked, double step)
{
  for (std::size_t unknown = 0; unknown < soils.size(); ++unknown)
    capacity[unknown] = soils[unknown].capacity(soaked[unknown], step);
}

void Forcing::set_time(double time, double supply_time)
{
  for (const Load &load : loads)
    gain[load.unknown] = demand[load.unknown] = 0;
  loads.clear();
  add_boundaries(time, supply_time);
  add_sources(supply_time);
  add_rain_and_infiltration(supply_time);
  for (const Load &load : loads)
  {
    gain[load.unknown] += load.gain;
    demand[load.unknown] += load.demand;
  }
}

void Forcing::add(unsigned int unknown, unsigned int term, double discharge)
{
  if (discharge != 0)
    loads.push_back({unknown, term, std::max(0.0, discharge), std::max(0.0, -discharge)});
}

void Forcing::add_boundaries(double time, double supply_time)
{
  for (Opening &opening : openings)
  {
    const Tables::Face &face = tables.faces[opening.face];
    const bool supplies = opening.kind == BoundaryCondition::Kind::supply;
    if (const FieldPtr &field = settings.boundaries[face.boundary].value)
      for (unsigned int end = 0; end < 2; ++end)
        opening.sites[end].value = field->value(opening.points[end], supplies ? supply_time : time);
    if (!supplies)
      continue;
    const std::array<double, 2> flux{opening.condition->supply(opening.sites[0]),
                                     opening.condition->supply(opening.sites[1])};
    for (unsigned int end = 0; end < 2; ++end)
      if (sites(opening.unknowns[end]).area > 0)
        add(opening.unknowns[end], face.boundary,
            face.length * (2 * flux[end] + flux[1 - end]) / 6);
  }
}

void Forcing::add_sources(double time)
{
  unsigned int source = no_index;
  double discharge = 0;
  for (const Outlet &outlet : outlets)
  {
    const Field &field = *settings.sources[outlet.source].discharge;
    if (outlet.source != source || field.varies_in_space())
      discharge = field.value(outlet.point, time);
    source = outlet.source;
    add(outlet.unknown, terms.first_source + source, outlet.share * discharge);
  }
}

void Forcing::add_rain_and_infiltration(double time)
{
  const bool uneven = settings.rain && settings.rain->varies_in_space();
  const double even_rain = settings.rain && !uneven ? settings.rain->value({}, time) : 0;
  for (unsigned int unknown = 0; unknown < areas.size(); ++unknown)
  {
    const double area = areas[unknown];
    if (area == 0)
      continue;
    const double rain = area * (uneven ? settings.rain->value(points[unknown], time) : even_rain);
    add(unknown, terms.rain, rain);
    if (soils.empty() || capacity[unknown] == 0)
      continue;

    // The soil takes the rain first, so light rain leaves the ground exactly dry.
    const double thirst = area * capacity[unknown];
    const double from_rain = std::clamp(rain, 0.0, thirst);
    loads.push_back({unknown, terms.infiltration, -from_rain, thirst - from_rain});
  }
}
} // namespace dwe
