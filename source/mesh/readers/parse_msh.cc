#include <dwe/data/text/text.h>
#include <dwe/mesh/generator/gmsh_session.h>
#include <dwe/mesh/readers/mesh_file.h>
#include <dwe/mesh/readers/rehearsal.h>

#include <gmsh.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <unordered_map>

namespace dwe
{
namespace
{
const char *const save_again = "Save the mesh again from Gmsh, in format 2.2 or 4.1.";

/// Gmsh runs a file as a script if its name or its first line suggests one, and also runs any
/// FILE.opt beside it. So it sees only a copy, under our name, alone in a folder.
class PrivateCopy
{
public:
  PrivateCopy(std::string_view bytes, const std::string &file)
  {
    std::error_code ignored;
    folder = (std::filesystem::temp_directory_path(ignored) / "dwe-mesh-XXXXXX").string();
    if (mkdtemp(folder.data()) != nullptr && std::ofstream(path(), std::ios::binary)
                                                 << bytes << std::endl)
      return;
    std::filesystem::remove_all(folder, ignored);
    throw InputError({file, 0}, "cannot write a working copy of the mesh in " + folder,
                     "Set TMPDIR to a folder with free space.");
  }
  PrivateCopy(const PrivateCopy &) = delete;
  PrivateCopy &operator=(const PrivateCopy &) = delete;

  ~PrivateCopy()
  {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }

  std::string path() const { return folder + "/mesh.msh"; }

private:
  std::string folder;
};

/// The line after $MeshFormat is "VERSION 1 8" in a binary file.
bool is_binary(std::string_view bytes)
{
  const std::vector<std::string> words = input::split(bytes.substr(0, 40), " \r\n");
  return words.size() > 2 && words[0] == "$MeshFormat" && words[2] == "1";
}

/// The sections up to the elements' end; results that follow are of no use here.
std::string_view mesh_sections(std::string_view bytes, const std::string &file)
{
  bytes.remove_prefix(std::min(bytes.size(), bytes.find_first_not_of(" \t\r\n")));
  if (bytes.substr(0, 11) != "$MeshFormat")
    throw InputError({file, 1}, "this is not a Gmsh mesh: it does not begin with $MeshFormat",
                     save_again);
  const std::string_view last = "$EndElements";
  const std::size_t end = bytes.find(last);
  if (end == std::string_view::npos)
    throw InputError({file, 0}, "the file has no $EndElements: it is cut short, or holds no mesh",
                     save_again);
  return bytes.substr(0, end + last.size());
}

class Reader
{
public:
  explicit Reader(const std::string &file) : origin{file, 0} {}

  MeshFile read()
  {
    read_nodes();
    gmsh::vectorpair entities;
    gmsh::model::getPhysicalGroups(entities);
    has_physical_groups = !entities.empty();
    gmsh::model::getEntities(entities);
    for (const auto &[dimension, tag] : entities)
      if (dimension > 0)
        read_entity(dimension, tag);
    for (auto &[tag, region] : regions)
      mesh.regions.push_back(named(std::move(region), 2, tag));
    for (auto &[tag, curve] : curves)
      mesh.curves.push_back(named(std::move(curve), 1, tag));
    return std::move(mesh);
  }

private:
  template <typename Group>
  static Group named(Group group, int dimension, int tag)
  {
    group.id = std::to_string(tag);
    gmsh::model::getPhysicalName(dimension, tag, group.name);
    return group;
  }

  void read_nodes()
  {
    std::vector<std::size_t> tags;
    std::vector<double> xyz;
    std::vector<double> parametric;
    gmsh::model::mesh::getNodes(tags, xyz, parametric, -1, -1, false, false);
    for (std::size_t i = 0; i < tags.size(); ++i)
    {
      node_of_tag[tags[i]] = i;
      mesh.nodes.push_back({{xyz[3 * i], xyz[3 * i + 1]}, xyz[3 * i + 2]});
    }
  }

  void read_entity(int dimension, int tag)
  {
    std::vector<int> types;
    std::vector<std::vector<std::size_t>> elements;
    std::vector<std::vector<std::size_t>> nodes;
    gmsh::model::mesh::getElements(types, elements, nodes, dimension, tag);
    if (dimension == 3 && !types.empty())
      throw InputError(origin, "the mesh has volume elements",
                       "Give a mesh of the ground's surface, in triangles or quadrilaterals.");
    std::vector<int> groups;
    gmsh::model::getPhysicalGroupsForEntity(dimension, tag, groups);
    if (!has_physical_groups)
      groups = {tag};

    for (std::size_t t = 0; t < types.size(); ++t)
    {
      std::string name;
      std::vector<double> reference;
      int ignored = 0;
      int n_nodes = 0;
      int n_corners = 0;
      gmsh::model::mesh::getElementProperties(types[t], name, ignored, ignored, n_nodes, reference,
                                              n_corners);
      if (n_corners <= dimension || n_corners > 2 * dimension || n_nodes < n_corners)
        throw InputError(origin, "the mesh has elements of type " + name,
                         "Give a mesh of triangles or quadrilaterals.");
      // The corners come first in elements of higher order.
      for (std::size_t first = 0; first + n_nodes <= nodes[t].size(); first += n_nodes)
        add(&nodes[t][first], n_corners, groups);
    }
  }

  void add(const std::size_t *tags, unsigned int n_corners, const std::vector<int> &groups)
  {
    MeshFile::Element element{{}, n_corners, 0};
    for (unsigned int i = 0; i < n_corners; ++i)
      element.nodes[i] = node_of_tag.at(tags[i]);
    for (const int group : groups)
      if (n_corners == 2)
        curves[std::abs(group)].edges.push_back({element.nodes[0], element.nodes[1]});
      else
        regions[std::abs(group)].elements.push_back(mesh.elements.size());
    if (n_corners > 2)
      mesh.elements.push_back(element);
  }

  Origin origin;
  /// Whether the file has physical groups. Without them, curves and surfaces go by their own tags.
  bool has_physical_groups = false;
  MeshFile mesh;
  std::unordered_map<std::size_t, unsigned int> node_of_tag;
  std::map<int, MeshFile::Region> regions;
  std::map<int, MeshFile::Curve> curves;
};
} // namespace

MeshFile parse_msh(std::string_view bytes, const std::string &file)
{
  const std::string text = is_binary(bytes) ? "" : input::decode(bytes, file);
  const PrivateCopy copy(
      with_entity_for_each_group(mesh_sections(text.empty() ? bytes : text, file)), file);
  MeshFile mesh;
  const auto read = [&]
  {
    gmsh::merge(copy.path());
    mesh = Reader(file).read();
    gmsh::clear();
  };
  with_gmsh(
      [&]
      {
        // Gmsh trusts the counts in a file, and wrong ones can crash it.
        if (!survives_rehearsal(read, bytes.size()))
          throw InputError({file, 0}, "the mesh is damaged: Gmsh fails on it", save_again);
        read();
      },
      {file, 0}, "Gmsh cannot read the mesh", save_again);
  return mesh;
}
} // namespace dwe
