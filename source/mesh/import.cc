#include <dwe/base/format.h>
#include <dwe/mesh/import.h>
#include <dwe/mesh/limits.h>
#include <dwe/mesh/mend.h>
#include <dwe/mesh/planar.h>
#include <dwe/mesh/topology.h>
#include <dwe/mesh/zones.h>

#include <algorithm>
#include <fstream>
#include <numeric>
#include <set>
#include <sstream>

namespace dwe
{
namespace
{
std::string lower_case(std::string text)
{
  for (char &c : text)
    c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return text;
}

MeshFile read_file(const Settings &settings)
{
  const std::filesystem::path &path = settings.mesh.file;
  std::ifstream stream(path, std::ios::binary);
  std::ostringstream buffer;
  buffer << stream.rdbuf();
  const std::string bytes = buffer.str();
  const std::string extension = lower_case(path.extension().string());
  if (extension == ".msh")
    return parse_msh(bytes, path.string());
  return parse_2dm(bytes, path.string());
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
                : lower_case(group.name) == lower_case(name))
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

/// Finds the boundary's sides between two vertices.
class BoundaryWalker
{
public:
  explicit BoundaryWalker(const Mesh &mesh) : mesh(mesh), loops(boundary_loops(mesh))
  {
    for (unsigned int l = 0; l < loops.size(); ++l)
      for (unsigned int i = 0; i < loops[l].size(); ++i)
        places.emplace(first_vertex(mesh, loops[l][i]), std::pair(l, i));
    const std::vector<unsigned int> twins = find_twins(mesh);
    for (unsigned int side = 0; side < twins.size(); ++side)
      if (const unsigned int a = first_vertex(mesh, side), b = first_vertex(mesh, next_side(side));
          twins[side] != no_twin && places.count(a) > 0 && places.count(b) > 0)
        chords.emplace(a, b);
  }

  /// A node string may skip nodes, as in a mesh of higher order; a line inside takes no side.
  std::vector<unsigned int> sides(unsigned int a, unsigned int b) const
  {
    if (chords.count({a, b}) > 0)
      return {};
    for (const auto &[from, to] : {std::pair(a, b), std::pair(b, a)})
      for (auto [place, end] = places.equal_range(from); place != end; ++place)
        if (auto found = straight_run(place->second, {mesh.vertices[from], mesh.vertices[to]}, to);
            !found.empty())
          return found;
    return {};
  }

private:
  using Place = std::pair<unsigned int, unsigned int>; ///< A loop, and a side in it.

  std::vector<unsigned int> straight_run(const Place &start, const Segment &line,
                                         unsigned int last) const
  {
    const std::vector<unsigned int> &loop = loops[start.first];
    std::vector<unsigned int> run;
    while (run.size() < loop.size())
    {
      run.push_back(loop[(start.second + run.size()) % loop.size()]);
      if (first_vertex(mesh, next_side(run.back())) == last)
        return run;
      if (distance(line, segment(mesh, run.back()).to) > line.length() / 100)
        break;
    }
    return {};
  }

  const Mesh &mesh;
  std::vector<std::vector<unsigned int>> loops;
  std::multimap<unsigned int, Place> places;
  std::set<std::pair<unsigned int, unsigned int>> chords; ///< Inner edges between boundary nodes.
};

void assign_named_boundaries(const MeshFile &contents, MendedMesh &mended, const Settings &settings,
                             Notes &notes)
{
  std::optional<BoundaryWalker> walker;
  for (unsigned int b = 0; b < settings.boundaries.size(); ++b)
  {
    const Settings::Location &location = settings.boundaries[b].location;
    for (const std::string &name : location.names)
    {
      if (!walker)
        walker.emplace(mended.mesh);
      std::size_t inside = 0;
      std::size_t all = 0;
      for (const auto *curve : find_groups(contents.curves, name, "boundary", location.origin))
        for (const auto &[from, to] : curve->edges)
        {
          const auto sides = walker->sides(mended.vertex_of_node[from], mended.vertex_of_node[to]);
          for (const unsigned int side : sides)
            mended.mesh.cells[side / 3].boundary[side % 3] = b;
          inside += sides.empty();
          ++all;
        }
      if (inside == all)
        throw InputError(location.origin,
                         "the mesh file's curve '" + name + "' is not on the domain's edge",
                         "Name a curve on the edge. For an inflow inside, use a Source.");
      if (inside > 0)
        notes.warnings.push_back("Boundary " + settings.boundaries[b].name + ": " +
                                 std::to_string(inside) + " of the " + std::to_string(all) +
                                 " edges of '" + name + "' are inside the domain, and left out");
    }
  }
}

/// A no-data mark in z would be a pit ten kilometres deep.
void check_z(const Mesh &mesh, const Settings &settings)
{
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    for (unsigned int i = 0; i < 3; ++i)
      if (const double z = mesh.cells[c].bed[i]; z == -9999 || z == -32768 || std::abs(z) > 3e4)
        throw InputError({settings.mesh.file.string(), 0},
                         "the node at " + show(mesh.corner(c, i)) + " has z = " + show(z) +
                             ", which marks missing data",
                         "Give it a level, or set Elevation in subsection Terrain.");
}
} // namespace

Mesh import_mesh(const Settings &settings, Notes &notes)
{
  const MeshFile contents = read_file(settings);
  MendedMesh mended = mend(contents, settings.mesh.file.string(), notes);
  check_cell_count(mended.mesh.cells.size(), "Mesh/File", settings);
  if (!settings.terrain.elevation)
    check_z(mended.mesh, settings);
  assign_named_zones(contents, mended, settings);
  assign_named_boundaries(contents, mended, settings, notes);

  // Drops the nodes that no cell uses.
  std::vector<unsigned int> all(mended.mesh.cells.size());
  std::iota(all.begin(), all.end(), 0);
  select_cells(mended.mesh, all);
  return std::move(mended.mesh);
}
} // namespace dwe
