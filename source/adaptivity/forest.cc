#include <dwe/adaptivity/forest.h>
#include <dwe/cut_cell/wet_part.h>
#include <dwe/mesh/geometry/planar.h>
#include <dwe/mesh/geometry/topology.h>

#include <algorithm>
#include <utility>

namespace dwe
{
Corners project_to_parent(const Corners &first, const Corners &second)
{
  // The first child's function, continued, plus the projection of what the second differs by. So a
  // function that is linear already comes back to rounding, however large its values are.
  const Corners base = extend_to_parent(first, 0);
  const Corners there = restrict_to_child(base, 1);
  const Corners excess{second[0] - there[0], second[1] - there[1], second[2] - there[2]};
  const Corners own = shifted(excess, total(excess)); // 24 times its moments, per parent's area
  const Corners moments{own[2], 0.5 * own[0], own[1] + 0.5 * own[0]};
  Corners result;
  for (unsigned int i = 0; i < 3; ++i)
    result[i] = base[i] + (4 * moments[i] - total(moments)) / 8;
  return result;
}

Forest::Forest(const Mesh &coarse, const Ground &ground, unsigned int most_depth)
    : most_depth(most_depth), coarse(coarse), ground(ground), twins(find_twins(coarse)),
      vertices(coarse.vertices), used(vertices.size())
{
  for (unsigned int c = 0; c < n_roots(); ++c)
  {
    // Bisecting the longest side first keeps the children's angles as wide as they can be.
    unsigned int longest = 0;
    for (unsigned int side = 1; side < 3; ++side)
      if (segment(coarse, 3 * c + side).length() >
          (1 + 1e-6) * segment(coarse, 3 * c + longest).length())
        longest = side;
    Mesh::Cell cell = coarse.cells[c];
    const auto turn = [&](auto &values)
    { std::rotate(values.begin(), values.begin() + (longest + 2) % 3, values.end()); };
    turn(cell.vertices);
    turn(cell.bed);
    turn(cell.friction);
    turn(cell.boundary);
    add(cell, no_index);
  }
}

void Forest::add(const Mesh::Cell &cell, unsigned int parent)
{
  const bool is_root = parent == no_index;
  const unsigned int root = is_root ? nodes.size() : nodes[parent].root;
  Node node{cell,     {},    root,  parent, is_root ? 0 : nodes[parent].depth + 1,
            no_index, false, false, {},     0};
  const auto &[a, b, c] = cell.vertices;
  node.midpoints = {midpoint(a, b), midpoint(b, c), midpoint(c, a)};
  node.centre = (1. / 3) * (vertices[a] + vertices[b] + vertices[c]);
  for (const unsigned int vertex : cell.vertices)
    node.radius = std::max(node.radius, norm(vertices[vertex] - node.centre));
  nodes.push_back(node);
}

unsigned int Forest::midpoint(unsigned int a, unsigned int b)
{
  const auto [place, is_new] =
      midpoints.try_emplace(std::uint64_t{std::min(a, b)} << 32 | std::max(a, b), vertices.size());
  if (is_new)
  {
    vertices.push_back(0.5 * (vertices[a] + vertices[b]));
    used.push_back(0);
  }
  return place->second;
}

unsigned int Forest::children(unsigned int node)
{
  Node &parent = nodes[node];
  if (parent.children != no_index)
    return parent.children;

  const Mesh::Cell &cell = parent.cell;
  const unsigned int middle = parent.midpoints[1];
  const double bed = ground.bed(cell.region, vertices[middle], 0.5 * (cell.bed[1] + cell.bed[2]));
  const double friction = ground.friction(cell.region, vertices[middle]);
  const auto &[a, b, c] = cell.vertices;
  parent.children = nodes.size();
  add({{middle, a, b},
       restrict_to_child(cell.bed, 0, bed),
       restrict_to_child(cell.friction, 0, friction),
       {Mesh::no_boundary, cell.boundary[0], cell.boundary[1]},
       cell.region},
      node);
  add({{middle, c, a},
       restrict_to_child(cell.bed, 1, bed),
       restrict_to_child(cell.friction, 1, friction),
       {cell.boundary[1], cell.boundary[2], Mesh::no_boundary},
       cell.region},
      node);
  return parent.children;
}

void Forest::begin()
{
  std::fill(used.begin(), used.end(), 0);
  for (Node &node : nodes)
    node.wanted = false;
}

void Forest::want(unsigned int node)
{
  nodes[node].wanted = true;
  used[nodes[node].midpoints[1]] = 1;
}

void Forest::want_within(unsigned int node, unsigned int depth)
{
  descend(node,
          [&](unsigned int inner)
          {
            if (nodes[inner].depth < depth)
              want(inner);
            return nodes[inner].depth + 1 < depth;
          });
  for (unsigned int outer = nodes[node].parent; outer != no_index && !nodes[outer].wanted;
       outer = nodes[outer].parent)
    if (nodes[outer].depth < depth)
      want(outer);
}

void Forest::want_along(unsigned int node, const Segment &path, double radius, unsigned int depth)
{
  const auto is_near = [&](unsigned int other)
  { return distance(path, nodes[other].centre) <= radius + nodes[other].radius; };
  Indices roots{nodes[node].root};
  for (std::size_t k = 0; k < roots.size(); ++k)
  {
    descend(roots[k],
            [&](unsigned int other)
            {
              const bool splits = nodes[other].depth < depth && is_near(other);
              if (splits)
                want(other);
              return splits && nodes[other].depth + 1 < depth;
            });
    for (unsigned int side = 3 * roots[k]; side < 3 * roots[k] + 3; ++side)
      if (const unsigned int next = twins[side] / 3;
          twins[side] != no_twin && std::find(roots.begin(), roots.end(), next) == roots.end() &&
          is_near(next))
        roots.push_back(next);
  }
}

void Forest::close()
{
  for (bool changed = true; std::exchange(changed, false);)
    descend(
        [&](unsigned int node)
        {
          const auto &[a, b, c] = nodes[node].midpoints;
          if (!nodes[node].wanted && (used[a] | used[b] | used[c]) != 0)
          {
            changed = changed || used[b] == 0;
            want(node);
          }
          return nodes[node].wanted;
        });
}

void Forest::commit()
{
  for (Node &node : nodes)
    node.split = node.wanted;
}

Indices Forest::leaves()
{
  Indices found;
  descend(
      [&](unsigned int node)
      {
        if (!nodes[node].split)
          found.push_back(node);
        return nodes[node].split;
      });
  return found;
}

Mesh Forest::mesh()
{
  Mesh result;
  result.regions = coarse.regions;
  result.breaklines = coarse.breaklines;
  result.size = coarse.size;
  result.barriers = coarse.barriers;
  Indices numbers(vertices.size(), no_index);
  for (const unsigned int leaf : leaves())
    for (unsigned int &vertex : result.cells.emplace_back(nodes[leaf].cell).vertices)
    {
      if (numbers[vertex] == no_index)
      {
        numbers[vertex] = result.vertices.size();
        result.vertices.push_back(vertices[vertex]);
      }
      vertex = numbers[vertex];
    }
  return result;
}
} // namespace dwe
