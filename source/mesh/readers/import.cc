#include <dwe/base/format.h>
#include <dwe/data/projection.h>
#include <dwe/data/quantity.h>
#include <dwe/data/text/text.h>
#include <dwe/mesh/geometry/planar.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/limits.h>
#include <dwe/mesh/readers/import.h>
#include <dwe/mesh/readers/mend.h>
#include <dwe/mesh/zones.h>

#include <algorithm>
#include <numeric>

namespace dwe
{
namespace
{
/// The contents tell the format; the name does only for a file that is damaged.
MeshFile read_file(const Settings &settings)
{
  const std::string file = settings.mesh.file.string();
  const std::string extension = input::lower(settings.mesh.file.extension().string());
  const std::string bytes = input::read_bytes(file, settings.origin("Mesh/File"));
  const std::string head = input::lower(bytes.substr(0, 64));
  if (extension == ".msh" || input::contains(head, "$meshformat"))
    return parse_msh(bytes, file);
  if (extension == ".2dm" || input::contains(head, "mesh2d"))
    return parse_2dm(bytes, file);
  throw InputError(settings.origin("Mesh/File"),
                   "'" + file + "' is neither a Gmsh mesh (.msh) nor an SMS mesh (.2dm)",
                   "Convert it to one of them, for instance with Gmsh or QGIS.");
}

/// The file's groups that a name or id stands for; an exact match is preferred to one in any case.
template <typename Group>
std::vector<const Group *> find_groups(const std::vector<Group> &groups, const std::string &name,
                                       const std::string &kind, const Origin &origin)
{
  for (const bool exact : {true, false})
  {
    std::vector<const Group *> found;
    for (const Group &group : groups)
      if (exact ? group.name == name || group.id == name
                : input::lower(group.name) == input::lower(name))
        found.push_back(&group);
    if (!found.empty())
      return found;
  }
  std::string known;
  for (std::size_t i = 0; i < std::min<std::size_t>(groups.size(), 30); ++i)
    known += (i > 0 ? ", " : "") + groups[i].id +
             (groups[i].name.empty() ? "" : " (" + groups[i].name + ")");
  throw InputError(origin, "the mesh file has no " + kind + " '" + name + "'",
                   groups.empty() ? "It names none: give the Location as a shape."
                                  : "It has: " + known + (groups.size() > 30 ? ", ..." : "."));
}

void assign_named_zones(const MeshFile &contents, MendedMesh &mended, const Settings &settings)
{
  Mesh &mesh = mended.mesh;
  for (unsigned int z = 0; z < settings.zones.size(); ++z)
  {
    const Settings::Location &location = settings.zones[z].location;
    for (const std::string &name : location.names)
      for (const auto *region : find_groups(contents.regions, name, "region", location.origin))
        for (const unsigned int element : region->elements)
          for (const unsigned int cell : mended.cells_of_element[element])
          {
            ZoneSet zones = mesh.regions[mesh.cells[cell].region];
            if (zones.empty() || zones.back() != z)
              zones.push_back(z);
            mesh.cells[cell].region = region_with(zones, mesh);
          }
  }
}

/// The two vertices of an edge, the lower index first.
using Ends = std::pair<unsigned int, unsigned int>;

std::map<Ends, unsigned int> boundary_sides(const Mesh &mesh)
{
  std::map<Ends, unsigned int> sides;
  for (const std::vector<unsigned int> &loop : boundary_loops(mesh))
    for (const unsigned int side : loop)
      sides.emplace(std::minmax({first_vertex(mesh, side), first_vertex(mesh, next_side(side))}),
                    side);
  return sides;
}

void assign_named_boundaries(const MeshFile &contents, MendedMesh &mended, const Settings &settings,
                             Notes &notes)
{
  std::map<Ends, unsigned int> sides;
  for (unsigned int b = 0; b < settings.boundaries.size(); ++b)
  {
    const Settings::Location &location = settings.boundaries[b].location;
    for (const std::string &name : location.names)
    {
      if (sides.empty())
        sides = boundary_sides(mended.mesh);
      std::size_t inside = 0;
      std::size_t all = 0;
      for (const auto *curve : find_groups(contents.curves, name, "boundary", location.origin))
        for (const auto &[from, to] : curve->edges)
        {
          const auto found =
              sides.find(std::minmax(mended.vertex_of_node[from], mended.vertex_of_node[to]));
          if (found == sides.end())
            ++inside;
          else
            mended.mesh.cells[found->second / 3].boundary[found->second % 3] = b;
          ++all;
        }
      if (inside == all)
        throw InputError(location.origin,
                         "the mesh file's curve '" + name + "' is not on the domain's edge",
                         "Name a curve on the edge. For an inflow inside, use a Source.");
      if (inside > 0)
        notes.warnings.push_back("Boundary " + settings.boundaries[b].name + ": " +
                                 std::to_string(inside) + " of the " + std::to_string(all) +
                                 " edges of '" + name + "' are not on the domain's edge");
    }
  }
}

/// A no-data mark in z would be a pit ten kilometres deep.
void check_z(const Mesh &mesh, const std::string &file)
{
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    for (unsigned int i = 0; i < 3; ++i)
      if (const double z = mesh.cells[c].bed[i]; z == -9999 || z == -32768 || std::abs(z) > 3e4)
        throw InputError({file, 0},
                         "the node at " + show(mesh.corner(c, i)) + " has z = " + show(z) +
                             ", which marks missing data",
                         "Give it a level, or set Elevation in subsection Terrain.");
}

/// Solvers with one value in each cell write the bed there, and leave the nodes at 0. A node then
/// takes the mean of the cells around it by area, which keeps the terrain's volume.
void take_beds_of_elements(const MeshFile &contents, MendedMesh &mended, const std::string &file,
                           Notes &notes)
{
  const auto &elements = contents.elements;
  const auto has_bed = [](const MeshFile::Element &element) { return element.bed.has_value(); };
  if (std::none_of(elements.begin(), elements.end(), has_bed) ||
      std::any_of(contents.nodes.begin(), contents.nodes.end(),
                  [](const MeshFile::Node &node) { return node.z != 0; }))
    return;
  if (const auto bare = std::find_if_not(elements.begin(), elements.end(), has_bed);
      bare != elements.end())
    throw InputError({file, bare->line},
                     "the nodes have no z, and other elements have a bed, but not this one",
                     "Give it one after its material, or set Elevation in subsection Terrain.");

  Mesh &mesh = mended.mesh;
  std::vector<double> given(mesh.cells.size()), z(mesh.vertices.size()), areas(z.size());
  for (std::size_t e = 0; e < elements.size(); ++e)
    for (const unsigned int c : mended.cells_of_element[e])
      mesh.cells[c].bed.fill(given[c] = elements[e].bed.value_or(0));
  check_z(mesh, file);
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    for (const unsigned int vertex : mesh.cells[c].vertices)
      z[vertex] += mesh.area(c) / (areas[vertex] += mesh.area(c)) * (given[c] - z[vertex]);
  double most = 0;
  Point place;
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
  {
    Mesh::Cell &cell = mesh.cells[c];
    cell.bed = {z[cell.vertices[0]], z[cell.vertices[1]], z[cell.vertices[2]]};
    if (const double change = std::abs(interpolate(cell.bed, {1. / 3, 1. / 3, 1. / 3}) - given[c]);
        change > most)
      std::tie(most, place) = std::pair(change, mesh.centre(c));
  }
  notes.warnings.push_back(
      file +
      ": the nodes have no z, so the number after each element's material is its bed. "
      "Joining those at the nodes moves a bed by up to " +
      show(most, 3) + " m, at " + show(place) + "; give a narrow crest as Breaklines with z");
}

void check_for_degrees(const Mesh &mesh, const std::string &file)
{
  input::Range z;
  for (const Mesh::Cell &cell : mesh.cells)
    z.add(cell.bed[0]);
  const Box extent = mesh.extent();
  if (input::seems_in_degrees(extent, std::sqrt(2 * total_area(mesh) / double(mesh.cells.size())),
                              z.most - z.least))
    throw InputError(
        {file, 0}, "the mesh seems to be in degrees: it has " + show_extent(extent),
        "Reproject it to metres, for instance in QGIS. If these are metres, set 'Coordinate "
        "system = local' in subsection Input.");
}
} // namespace

Mesh import_mesh(const Settings &settings, Notes &notes)
{
  const MeshFile contents = read_file(settings);
  const std::string file = settings.mesh.file.string();
  MendedMesh mended = mend(contents, file, notes);
  check_cell_count(mended.mesh.cells.size(), "Mesh/File", settings);
  if (!settings.terrain.elevation)
  {
    take_beds_of_elements(contents, mended, file, notes);
    check_z(mended.mesh, file);
  }
  assign_named_zones(contents, mended, settings);
  assign_named_boundaries(contents, mended, settings, notes);

  // Drops the nodes that no cell uses.
  std::vector<unsigned int> all(mended.mesh.cells.size());
  std::iota(all.begin(), all.end(), 0);
  select_cells(mended.mesh, all);
  if (!settings.local_coordinates)
    check_for_degrees(mended.mesh, file);
  return std::move(mended.mesh);
}
} // namespace dwe
