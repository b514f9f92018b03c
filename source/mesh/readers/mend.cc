#include <dwe/base/format.h>
#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/mesh/geometry/topology.h>
#include <dwe/mesh/readers/mend.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <numeric>
#include <utility>

namespace dwe
{
namespace
{
using Triangle = std::array<unsigned int, 3>;

const char *const repair_it = "Repair the mesh there in the program that made it.";

class Mender
{
public:
  Mender(const MeshFile &contents, const std::string &file, Notes &notes)
      : contents(contents), file(file), notes(notes)
  {
  }

  MendedMesh run()
  {
    if (contents.elements.empty())
      throw InputError({file, 0}, "the mesh has no triangles or quadrilaterals",
                       "A .2dm file needs E3T or E4Q lines. In Gmsh, mesh in 2D, and put the "
                       "surfaces in a physical group if the curves are in one.");
    merge_nodes();
    first_side.assign(result.mesh.vertices.size(), no_twin);
    for (const MeshFile::Element &element : contents.elements)
      add_element(element);
    const std::size_t n_hanging = mend_hanging_nodes();
    std::vector<Polygon> loops;
    Line probes;
    for (const std::vector<unsigned int> &loop : boundary_loops(result.mesh))
    {
      loops.push_back({ring_of(result.mesh, loop), {}});
      probes.push_back(result.mesh.centre(loop.front() / 3));
    }
    check_edges_meet(sides(loops));
    check_covered_once(loops, probes);

    const std::string name = std::filesystem::path(file).filename().string();
    const auto note = [&](std::vector<std::string> &list, const char *what, std::size_t count)
    {
      if (count > 0)
        list.push_back(name + ": " + what + ": " + std::to_string(count));
    };
    note(notes.facts, "quadrilaterals split in two", n_quadrilaterals);
    note(notes.facts, "hanging nodes joined to the larger cell beside them", n_hanging);
    note(notes.facts, "repeated triangles taken once", n_repeated);
    note(notes.warnings, "nodes merged with another at the same place, keeping the higher z",
         n_merged);
    return std::move(result);
  }

private:
  void merge_nodes()
  {
    std::vector<bool> used(contents.nodes.size());
    for (const MeshFile::Element &element : contents.elements)
      for (unsigned int i = 0; i < element.n_nodes; ++i)
        used[element.nodes[i]] = true;

    for (const auto &[point, z] : contents.nodes)
      if (!(std::abs(point.x) + std::abs(point.y) < 1e10 && std::isfinite(z)))
        throw InputError({file, 0},
                         "a node lies at " + show(point) + " with z = " + show(z) +
                             ", which is no place on a map",
                         repair_it);
    std::vector<unsigned int> order(contents.nodes.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](unsigned int a, unsigned int b)
              { return ByPosition()(contents.nodes[a].point, contents.nodes[b].point); });

    std::vector<Point> &vertices = result.mesh.vertices;
    result.vertex_of_node.resize(order.size());
    bool taken = false;
    for (const unsigned int n : order)
    {
      const MeshFile::Node &node = contents.nodes[n];
      if (vertices.empty() || ByPosition()(vertices.back(), node.point))
      {
        vertices.push_back(node.point);
        z.push_back(node.z);
        taken = false;
      }
      result.vertex_of_node[n] = vertices.size() - 1;
      if (!used[n])
        continue;
      z.back() = taken ? std::max(z.back(), node.z) : node.z;
      n_merged += std::exchange(taken, true);
    }
  }

  /// Twice the signed area over the square of the longest side: zero for a flat triangle.
  double shape(const Triangle &t) const
  {
    const std::vector<Point> &at = result.mesh.vertices;
    const Point a = at[t[1]] - at[t[0]];
    const Point b = at[t[2]] - at[t[0]];
    const double longest = std::sqrt(std::max({dot(a, a), dot(b, b), dot(a - b, a - b)}));
    const bool flat = std::abs(cross(a, b)) <= longest * (rounding(at[t[0]]) + 1e-9 * longest);
    return flat ? 0 : cross(a, b) / (longest * longest);
  }

  void add_element(const MeshFile::Element &element)
  {
    origin = {file, element.line};
    // Some programs write a triangle as a quadrilateral with one corner twice.
    std::vector<unsigned int> v;
    for (unsigned int i = 0; i < element.n_nodes; ++i)
      if (const unsigned int vertex = result.vertex_of_node[element.nodes[i]];
          element.n_nodes == 3 ||
          vertex != result.vertex_of_node[element.nodes[(i + 1) % element.n_nodes]])
        v.push_back(vertex);
    if (v.size() < 4)
    {
      v.resize(3, result.vertex_of_node[element.nodes[0]]);
      result.cells_of_element.push_back({add_triangle({v[0], v[1], v[2]})});
      return;
    }

    // Take the diagonal that leaves the better triangles: the first, unless the second is clearly
    // better.
    const auto quality = [&](unsigned int i)
    {
      const double first = shape({v[i], v[i + 1], v[i + 2]});
      const double second = shape({v[i], v[i + 2], v[(i + 3) % 4]});
      return first * second > 0 ? std::min(std::abs(first), std::abs(second)) : 0;
    };
    const unsigned int i = quality(1) > 1.001 * quality(0) ? 1 : 0;
    if (quality(i) == 0)
      throw InputError(origin,
                       "the quadrilateral with a corner at " + show(result.mesh.vertices[v[0]]) +
                           " crosses itself or has no area",
                       repair_it);
    const unsigned int first = add_triangle({v[i], v[i + 1], v[i + 2]});
    result.cells_of_element.push_back({first, add_triangle({v[i], v[i + 2], v[(i + 3) % 4]})});
    ++n_quadrilaterals;
  }

  unsigned int add_triangle(Triangle t)
  {
    Mesh &mesh = result.mesh;
    const double orientation = shape(t);
    if (orientation == 0)
      throw InputError(origin,
                       "the triangle with corners " + show(mesh.vertices[t[0]]) + ", " +
                           show(mesh.vertices[t[1]]) + " and " + show(mesh.vertices[t[2]]) +
                           " has no area",
                       repair_it);
    if (orientation < 0)
      std::swap(t[1], t[2]);

    for (unsigned int i = 0; i < 3; ++i)
      for (unsigned int side = first_side[t[i]]; side != no_twin; side = another_side[side])
      {
        if (first_vertex(mesh, next_side(side)) != t[(i + 1) % 3])
          continue;
        if (first_vertex(mesh, previous_side(side)) != t[(i + 2) % 3])
          throw InputError(origin,
                           "two cells overlap: they lie on the same side of the edge from " +
                               show(segment(mesh, side).from) + " to " +
                               show(segment(mesh, side).to),
                           repair_it);
        ++n_repeated;
        return side / 3;
      }

    for (const unsigned int vertex : t)
      another_side.push_back(std::exchange(first_side[vertex], another_side.size()));
    Mesh::Cell &cell = mesh.cells.emplace_back();
    cell.vertices = t;
    cell.bed = {z[t[0]], z[t[1]], z[t[2]]};
    return mesh.cells.size() - 1;
  }

  std::size_t mend_hanging_nodes()
  {
    const std::size_t n_cells = result.mesh.cells.size();
    const std::vector<unsigned int> parents = split_at_hanging_nodes(result.mesh);
    std::multimap<unsigned int, unsigned int> children;
    for (unsigned int k = 0; k < parents.size(); ++k)
      children.emplace(parents[k], n_cells + k);
    for (std::vector<unsigned int> &cells : result.cells_of_element)
      for (std::size_t k = 0; k < cells.size(); ++k)
        for (auto [child, end] = children.equal_range(cells[k]); child != end; ++child)
          cells.push_back(child->second);
    return parents.size();
  }

  /// Cells that do not meet edge to edge would have an unseen wall between them.
  void check_edges_meet(const std::vector<Segment> &edges) const
  {
    const SegmentIndex index(edges);
    for (const Segment &edge : edges)
    {
      const double reach = touching_distance * edge.length();
      for (const unsigned int e : index.meeting(widened(bounds(edge), reach)))
      {
        const Segment &other = edges[e];
        if (const std::optional<Point> point = crossing(edge, other))
          throw InputError({file, 0}, "cells overlap near " + show(*point), repair_it);
        if (distance(edge, other.from) <= reach && distance(edge, other.to) <= reach &&
            dot(edge.to - edge.from, other.to - other.from) < 0)
          throw InputError({file, 0},
                           "cells touch without sharing their nodes between " + show(other.from) +
                               " and " + show(other.to) + ", so no water could pass there",
                           "Merge nodes that nearly coincide.");
      }
    }
  }

  /// Finds a patch of cells that lies on top of others: the boundary winds twice round it.
  void check_covered_once(const std::vector<Polygon> &loops, const Line &probes) const
  {
    std::vector<int> turn;
    turn.reserve(loops.size());
    for (const Polygon &loop : loops)
      turn.push_back(signed_area(loop.outer) > 0 ? 1 : -1);
    const PolygonIndex index(loops);
    for (const Point &probe : probes)
    {
      int cover = 0;
      for (const unsigned int loop : index.containing(probe))
        cover += turn[loop];
      if (cover > 1)
        throw InputError({file, 0}, "cells overlap near " + show(probe), repair_it);
    }
  }

  const MeshFile &contents;
  const std::string &file;
  Notes &notes;
  Origin origin;
  MendedMesh result;
  std::vector<double> z;
  /// The sides that leave each vertex, as linked lists.
  std::vector<unsigned int> first_side;
  std::vector<unsigned int> another_side;
  std::size_t n_quadrilaterals = 0;
  std::size_t n_repeated = 0;
  std::size_t n_merged = 0;
};
} // namespace

MendedMesh mend(const MeshFile &contents, const std::string &file, Notes &notes)
{
  return Mender(contents, file, notes).run();
}
} // namespace dwe
