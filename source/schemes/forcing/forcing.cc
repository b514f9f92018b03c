#include <dwe/physics/survey.h>
#include <dwe/schemes/forcing/forcing.h>

#include <numeric>

namespace dwe
{
namespace
{
/// Side i of cell c as a part of an inlet.
Inlet::Face section_of(const Problem &problem, const Mesh &mesh, unsigned int c, unsigned int i)
{
  const Mesh::Cell &cell = mesh.cells[c];
  const unsigned int j = (i + 1) % 3;
  const Point along = mesh.corner(c, j) - mesh.corner(c, i);
  const double fall = -reach_slope(problem.reaches, cell.boundary[i], {along.y, -along.x});
  return {norm(along),
          {cell.bed[i], cell.bed[j]},
          0.5 * (problem.law->conductivity(cell.friction[i]) +
                 problem.law->conductivity(cell.friction[j])),
          std::max(fall, Reach::least_slope)};
}

/// A value in x or y says itself where the water goes.
bool is_inlet(const Problem &problem, int boundary)
{
  if (boundary == Mesh::no_boundary || !problem.conditions[boundary]->spreads_by_conveyance())
    return false;
  const FieldPtr &value = problem.settings.boundaries[boundary].value;
  return !value || !value->varies_in_space();
}
} // namespace

Placement::Placement(const Problem &problem, const Mesh *whole_mesh, MPI_Comm comm)
    : footprints(problem.settings.sources.size()), inlets(problem.conditions.size())
{
  const Settings &settings = problem.settings;
  mpi::on_first_rank(comm,
                     [&]
                     {
                       boundary_lengths =
                           dwe::boundary_lengths(*whole_mesh, settings.boundaries.size());
                       for (unsigned int c = 0; c < whole_mesh->cells.size(); ++c)
                         for (unsigned int i = 0; i < 3; ++i)
                           if (const int b = whole_mesh->cells[c].boundary[i]; is_inlet(problem, b))
                             inlets[b].push_back(section_of(problem, *whole_mesh, c, i));
                       if (settings.sources.empty())
                         return;
                       const Locator locator(*whole_mesh);
                       for (std::size_t s = 0; s < footprints.size(); ++s)
                         footprints[s] = footprint(settings.sources[s], *whole_mesh, locator);
                     });
  mpi::broadcast(boundary_lengths, comm);
  for (std::vector<Share> &shares : footprints)
    mpi::broadcast(shares, comm);
  for (std::vector<Inlet::Face> &faces : inlets)
    mpi::broadcast(faces, comm);
}

Forcing::Forcing(const Problem &problem, const OfflineData<2> &offline_data,
                 const Placement &placement, std::size_t n_unknowns, const Numbering &numbering,
                 Sites sites)
    : terms(problem.settings), sites(std::move(sites)), gain(n_unknowns), demand(n_unknowns),
      settings(problem.settings), offline_data(offline_data), inlets(placement.inlets.size()),
      inlet_levels(inlets.size(), -HUGE_VAL)
{
  for (std::size_t b = 0; b < inlets.size(); ++b)
    if (!placement.inlets[b].empty())
      inlets[b].emplace(placement.inlets[b], *problem.law);

  const Mesh &mesh = offline_data.mesh;
  for (unsigned int f = 0; f < offline_data.faces.size(); ++f)
  {
    const FaceGeometry &face = offline_data.faces[f];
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
                            problem.law.get(),
                            reach_slope(problem.reaches, face.boundary, face.normal)};
    }
    opening.section = section_of(problem, mesh, c, face.corners[0][0]);
  }
  if (!placement.footprints.empty())
    find_outlets(placement, numbering);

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

void Forcing::find_outlets(const Placement &placement, const Numbering &numbering)
{
  const Indices &whole_index = offline_data.cell_layout.whole_index;
  Indices cells(whole_index.size());
  std::iota(cells.begin(), cells.end(), 0);
  std::sort(cells.begin(), cells.end(),
            [&](unsigned int a, unsigned int b) { return whole_index[a] < whole_index[b]; });

  for (unsigned int s = 0; s < placement.footprints.size(); ++s)
    for (const Share &share : placement.footprints[s])
    {
      const auto c =
          std::partition_point(cells.begin(), cells.end(),
                               [&](unsigned int cell) { return whole_index[cell] < share.cell; });
      if (c == cells.end() || whole_index[*c] != share.cell)
        continue;
      for (unsigned int i = 0; i < 3; ++i)
        if (share.weights[i] > 0 && sites(numbering(*c, i)).area > 0)
          outlets.push_back({numbering(*c, i), s, share.weights[i], offline_data.mesh.centre(*c)});
    }
}

void Forcing::begin_step(double from, double to, const GhostedVector &solution,
                         const GhostedVector &soaked)
{
  step_start = from;
  step_end = to;

  // An inlet's level is that at its lowest point, which a film on its banks does not raise.
  for (std::size_t b = 0; b < inlets.size(); ++b)
  {
    if (!inlets[b])
      continue;
    double level = -HUGE_VAL;
    for (const Opening &opening : openings)
      for (unsigned int end = 0; end < 2; ++end)
        if (offline_data.faces[opening.face].boundary == static_cast<int>(b) &&
            opening.section.bed[end] == inlets[b]->lowest_bed() &&
            sites(opening.unknowns[end]).area > 0)
          level = std::max(level, opening.section.bed[end] +
                                      solution.local_element(opening.unknowns[end]));
    inlet_levels[b] = mpi::max(level, offline_data.cell_layout.comm);
  }

  for (std::size_t unknown = 0; unknown < soils.size(); ++unknown)
    capacity[unknown] = soils[unknown].capacity(soaked.local_element(unknown), to - from);
}

void Forcing::set_time(double new_time, double supply_time)
{
  time = new_time;
  for (const Load &load : loads)
    gain[load.unknown] = demand[load.unknown] = 0;
  loads.clear();
  supply_noise = 0;
  add_boundaries(supply_time);
  add_sources(supply_time);
  add_rain_and_infiltration(supply_time);
  for (const Load &load : loads)
  {
    gain[load.unknown] += load.gain;
    demand[load.unknown] += load.demand;
  }
}

double Forcing::supply(const Field &field, const Point &point, double supply_time)
{
  const double value = field.value_in_step(point, supply_time, step_start, step_end);
  if (!field.varies_in_space() && value != 0)
    supply_noise = std::max(supply_noise, std::abs(field.value(point, supply_time) / value - 1));
  return value;
}

void Forcing::add(unsigned int unknown, unsigned int term, double discharge)
{
  if (discharge != 0)
    loads.push_back({unknown, term, std::max(0.0, discharge), std::max(0.0, -discharge)});
}

void Forcing::add_boundaries(double supply_time)
{
  std::vector<std::optional<double>> discharges(inlets.size());
  for (Opening &opening : openings)
  {
    const FaceGeometry &face = offline_data.faces[opening.face];
    const bool supplies = opening.kind == BoundaryCondition::Kind::supply;
    if (const FieldPtr &field = settings.boundaries[face.boundary].value)
      for (unsigned int end = 0; end < 2; ++end)
        opening.sites[end].value = supplies ? supply(*field, opening.points[end], supply_time)
                                            : field->value(opening.points[end], time);
    if (!supplies)
      continue;
    const std::array<double, 2> flux{opening.condition->supply(opening.sites[0]),
                                     opening.condition->supply(opening.sites[1])};
    std::array<double, 2> parts{face.length * (2 * flux[0] + flux[1]) / 6,
                                face.length * (2 * flux[1] + flux[0]) / 6};
    if (std::optional<Inlet> &inlet = inlets[face.boundary])
    {
      std::optional<double> &discharge = discharges[face.boundary];
      if (!discharge)
        inlet->set_discharge(discharge.emplace(flux[0] * opening.sites[0].length),
                             inlet_levels[face.boundary]);
      const std::array<double, 2> shares = inlet->shares(opening.section);
      parts = {*discharge * shares[0], *discharge * shares[1]};
    }
    for (unsigned int end = 0; end < 2; ++end)
      if (sites(opening.unknowns[end]).area > 0)
        add(opening.unknowns[end], face.boundary, parts[end]);
  }
}

void Forcing::add_sources(double supply_time)
{
  unsigned int source = no_index;
  double discharge = 0;
  for (const Outlet &outlet : outlets)
  {
    const Field &field = *settings.sources[outlet.source].discharge;
    if (outlet.source != source || field.varies_in_space())
      discharge = supply(field, outlet.point, supply_time);
    source = outlet.source;
    add(outlet.unknown, terms.first_source + source, outlet.share * discharge);
  }
}

void Forcing::add_rain_and_infiltration(double supply_time)
{
  const bool uneven = settings.rain && settings.rain->varies_in_space();
  const double even_rain = settings.rain && !uneven ? supply(*settings.rain, {}, supply_time) : 0;
  for (unsigned int unknown = 0; unknown < areas.size(); ++unknown)
  {
    const double area = areas[unknown];
    if (area == 0)
      continue;
    const double rain =
        area * (uneven ? settings.rain->value(points[unknown], supply_time) : even_rain);
    add(unknown, terms.rain, rain);
    if (soils.empty() || capacity[unknown] == 0)
      continue;

    // The soil takes the rain first, so light rain leaves the ground exactly dry.
    const double greatest_intake = area * capacity[unknown];
    const double from_rain = std::clamp(rain, 0.0, greatest_intake);
    loads.push_back({unknown, terms.infiltration, -from_rain, greatest_intake - from_rain});
  }
}
} // namespace dwe
