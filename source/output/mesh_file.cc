#include <dwe/base/format.h>
#include <dwe/mesh/geometry/planar.h>
#include <dwe/mesh/squares/triangles.h>
#include <dwe/output/mesh_file.h>

namespace dwe::output
{
namespace
{
class MshWriter
{
public:
  MshWriter(const Mesh &mesh, const Settings &settings)
      : mesh(mesh), settings(settings), node_of(mesh.vertices.size())
  {
    // A mesh is cut along its barriers, and the next run cuts it again.
    std::map<Point, unsigned int, ByPosition> numbers;
    for (unsigned int k = 0; k < node_of.size(); ++k)
      node_of[k] = numbers.emplace(mesh.vertices[k], numbers.size()).first->second;
    nodes.resize(numbers.size());
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      add_cell(c);
  }

  std::string text() const
  {
    std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n" +
                       std::to_string(groups.size()) + '\n';
    for (const auto &[group, tag] : groups)
      text +=
          std::to_string(group.first) + ' ' + std::to_string(tag) + " \"" + group.second + "\"\n";
    text += "$EndPhysicalNames\n$Nodes\n" + std::to_string(nodes.size()) + '\n';
    for (std::size_t k = 0; k < nodes.size(); ++k)
      text += std::to_string(k + 1) + ' ' + show_exactly(nodes[k].point.x) + ' ' +
              show_exactly(nodes[k].point.y) + ' ' + show_exactly(nodes[k].z) + '\n';
    return text + "$EndNodes\n$Elements\n" + std::to_string(n_elements) + '\n' + elements +
           "$EndElements\n";
  }

private:
  struct Node
  {
    Point point;
    double z = 0;
    bool is_terrain = false; ///< Whether z is from a cell whose Elevation no zone replaces.
  };

  void add_cell(unsigned int c)
  {
    const Mesh::Cell &cell = mesh.cells[c];
    std::vector<std::string> names;
    for (const unsigned int zone : mesh.regions[cell.region])
      for (const std::string &name : settings.zones[zone].location.names)
        if (std::find(names.begin(), names.end(), name) == names.end())
          names.push_back(name);
    add_element({cell.vertices.begin(), cell.vertices.end()},
                names.empty() ? std::vector<std::string>{"unnamed cells"} : names);

    for (unsigned int i = 0; i < 3; ++i)
    {
      if (Node &node = nodes[node_of[cell.vertices[i]]]; !node.is_terrain)
        node = node_at(c, i);
      if (cell.boundary[i] >= 0)
        add_element({cell.vertices[i], cell.vertices[(i + 1) % 3]},
                    settings.boundaries[cell.boundary[i]].location.names);
    }
  }

  /// The zones will raise the ground again, so z is without them.
  Node node_at(unsigned int c, unsigned int i) const
  {
    Node node{mesh.corner(c, i), mesh.cells[c].bed[i], true};
    for (const unsigned int z : mesh.regions[mesh.cells[c].region])
    {
      const Settings::Zone &zone = settings.zones[z];
      node.is_terrain = node.is_terrain && !zone.elevation;
      if (zone.raise_by)
        node.z -= zone.raise_by->value(node.point, settings.time.start);
    }
    return node;
  }

  /// An element is listed once for each of its groups. Gmsh's types 1 and 2 are the line and the
  /// triangle, so an element's type is its dimension.
  void add_element(const Indices &vertices, const std::vector<std::string> &names)
  {
    const std::size_t dimension = vertices.size() - 1;
    for (const std::string &name : names)
    {
      const std::size_t tag =
          groups.emplace(std::pair(dimension, name), groups.size() + first_tag).first->second;
      // Each element has two tags: its group, and its entity.
      elements += std::to_string(++n_elements);
      for (const std::size_t number : {dimension, std::size_t{2}, tag, tag})
        elements += ' ' + std::to_string(number);
      for (const unsigned int vertex : vertices)
        elements += ' ' + std::to_string(node_of[vertex] + 1);
      elements += '\n';
    }
  }

  /// A case may call a group by its number, which is then its name here. Our own numbers lie above
  /// those that people use.
  static constexpr std::size_t first_tag = 1'000'001;

  const Mesh &mesh;
  const Settings &settings;
  Indices node_of;
  std::vector<Node> nodes;
  std::map<std::pair<std::size_t, std::string>, std::size_t> groups;
  std::string elements;
  std::size_t n_elements = 0;
};
} // namespace

std::string mesh_as_msh(const Mesh &mesh, const Settings &settings)
{
  return mesh.squares ? MshWriter(SquareTriangles(mesh).mesh, settings).text()
                      : MshWriter(mesh, settings).text();
}
} // namespace dwe::output
