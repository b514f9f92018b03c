#include <dwe/adaptivity/division.h>
#include <dwe/domain/triangles/forest.h>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/mesh/geometry/planar.h>
#include <dwe/mesh/geometry/topology.h>

#include <algorithm>
#include <utility>

namespace dwe
{
namespace
{
/// Returns a triangle's longest side. Of sides that are equal but for rounding, the first counts.
unsigned int longest_side(const Mesh &mesh, unsigned int c)
{
  unsigned int longest = 0;
  for (unsigned int side = 1; side < 3; ++side)
    if (segment(mesh, 3 * c + side).length() > (1 + 1e-6) * segment(mesh, 3 * c + longest).length())
      longest = side;
  return longest;
}

/// The first bisection makes an edge that is nearly as long as the triangle, and that the second
/// leaves whole. Across a channel it would be a dam. So of the sides that are nearly the longest,
/// this returns the one whose edge follows the terrain best.
unsigned int side_for_terrain(const Mesh &mesh, unsigned int c, const Ground &ground)
{
  // A side of less than this share of the longest would give the children clearly smaller angles.
  // A smaller gain than the second, in m, is rounding.
  constexpr double least_share = 0.85, least_gain = 1e-6;
  const Mesh::Cell &cell = mesh.cells[c];
  const auto misfit = [&](unsigned int side)
  {
    const auto bed = [&](const Corners &lambda)
    { return ground.bed(cell.region, mesh.point(c, lambda), interpolate(cell.bed, lambda)); };
    Corners foot{0.5, 0.5, 0.5}, middle{0.25, 0.25, 0.25};
    const unsigned int apex = (side + 2) % 3;
    foot[apex] = 0;
    middle[apex] = 0.5;
    return std::abs(0.5 * (bed(foot) + cell.bed[apex]) - bed(middle));
  };
  const unsigned int longest = longest_side(mesh, c);
  std::pair<double, unsigned int> best{misfit(longest) - least_gain, longest};
  for (const unsigned int side : {(longest + 1) % 3, (longest + 2) % 3})
    if (segment(mesh, 3 * c + side).length() >
        least_share * segment(mesh, 3 * c + longest).length())
      best = std::min(best, {misfit(side), side});
  return best.second;
}
} // namespace

Forest::Forest(const Mesh &coarse, const Ground &ground, unsigned int most_depth,
               bool follows_terrain)
    : coarse(coarse), ground(ground), most_depth(most_depth), twins(find_twins(coarse)),
      vertices(coarse.vertices), used(vertices.size())
{
  for (unsigned int c = 0; c < n_roots(); ++c)
  {
    // Bisecting the longest side first keeps the children's angles as wide as they can be.
    const unsigned int side =
        follows_terrain ? side_for_terrain(coarse, c, ground) : longest_side(coarse, c);
    Mesh::Cell cell = coarse.cells[c];
    const auto turn = [&](auto &values)
    { std::rotate(values.begin(), values.begin() + (side + 2) % 3, values.end()); };
    turn(cell.vertices);
    turn(cell.bed);
    turn(cell.friction);
    turn(cell.boundary);
    add(cell, no_index);
  }
}

template <typename Visit>
void Forest::descend(const Visit &visit)
{
  for (unsigned int root = 0; root < n_roots(); ++root)
    descend(root, visit);
}

template <typename Visit>
void Forest::descend(unsigned int node, const Visit &visit)
{
  if (!visit(node))
    return;
  const unsigned int first = children(node);
  descend(first, visit);
  descend(first + 1, visit);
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
       Division<2>::restrict(cell.bed, 0, bed),
       Division<2>::restrict(cell.friction, 0, friction),
       {Mesh::no_boundary, cell.boundary[0], cell.boundary[1]},
       cell.region},
      node);
  add({{middle, c, a},
       Division<2>::restrict(cell.bed, 1, bed),
       Division<2>::restrict(cell.friction, 1, friction),
       {cell.boundary[1], cell.boundary[2], Mesh::no_boundary},
       cell.region},
      node);
  return parent.children;
}

void Forest::clear_flags()
{
  std::fill(used.begin(), used.end(), 0);
  for (Node &node : nodes)
    node.is_flagged = false;
}

void Forest::flag_node(unsigned int node)
{
  nodes[node].is_flagged = true;
  used[nodes[node].midpoints[1]] = 1;
}

/// Flags what it takes for all of a node to reach this depth.
void Forest::flag_within(unsigned int node, unsigned int depth)
{
  descend(node,
          [&](unsigned int inner)
          {
            if (nodes[inner].depth < depth)
              flag_node(inner);
            return nodes[inner].depth + 1 < depth;
          });
  for (unsigned int outer = nodes[node].parent; outer != no_index && !nodes[outer].is_flagged;
       outer = nodes[outer].parent)
    if (nodes[outer].depth < depth)
      flag_node(outer);
}

/// Flags this depth for all within @p radius of a path that starts in the node.
void Forest::flag_along(unsigned int node, const Segment &path, double radius, unsigned int depth)
{
  const auto is_near = [&](unsigned int other)
  { return distance(path, nodes[other].centre) <= radius + nodes[other].radius; };
  Indices roots{nodes[node].root};
  for (std::size_t k = 0; k < roots.size(); ++k)
  {
    descend(roots[k],
            [&](unsigned int other)
            {
              const bool is_reached = nodes[other].depth < depth && is_near(other);
              if (is_reached)
                flag_node(other);
              return is_reached && nodes[other].depth + 1 < depth;
            });
    for (unsigned int side = 3 * roots[k]; side < 3 * roots[k] + 3; ++side)
      if (const unsigned int next = twins[side] / 3;
          twins[side] != no_twin && std::find(roots.begin(), roots.end(), next) == roots.end() &&
          is_near(next))
        roots.push_back(next);
  }
}

/// Returns whether the node can be a leaf of the next mesh, and flags it if not. Its leaves are the
/// cells from @p next_leaf on, which is moved past them.
bool Forest::keep_or_coarsen(unsigned int node, const Flags &flags, unsigned int &next_leaf)
{
  const unsigned int first_leaf = next_leaf;
  if (!nodes[node].is_refined)
  {
    ++next_leaf;
    return !nodes[node].is_flagged;
  }
  const bool first_is_leaf = keep_or_coarsen(children(node), flags, next_leaf);
  const bool second_is_leaf = keep_or_coarsen(children(node) + 1, flags, next_leaf);
  if (first_is_leaf && second_is_leaf && !nodes[node].is_flagged &&
      flags.may_coarsen({first_leaf, next_leaf}))
    return true;
  flag_node(node);
  return false;
}

bool Forest::flag(const Flags &flags)
{
  const Indices cells = leaves();
  AssertDimension(flags.levels.size(), cells.size());
  const auto depth_of = [&](unsigned int c)
  {
    const auto depth = unsigned(flags.levels[c] / level_step);
    Assert(depth <= most_depth, ExcMessage("A flag asks for too fine a level."));
    return depth;
  };
  clear_flags();
  for (unsigned int c = 0; c < cells.size(); ++c)
    if (depth_of(c) > 0)
      flag_within(cells[c], depth_of(c));
  for (const Flags::Lead &lead : flags.leads)
    flag_along(cells[lead.cell], lead.path, lead.radius, depth_of(lead.cell));
  unsigned int next_leaf = 0;
  for (unsigned int root = 0; root < n_roots(); ++root)
    keep_or_coarsen(root, flags, next_leaf);
  close();

  bool differs = false;
  descend(
      [&](unsigned int node)
      {
        differs = differs || nodes[node].is_flagged != nodes[node].is_refined;
        return !differs && nodes[node].is_refined;
      });
  return differs;
}

void Forest::flag_depths(const std::vector<double> &depths)
{
  clear_flags();
  std::size_t next = 0;
  descend(
      [&](unsigned int node)
      {
        const unsigned int depth = nodes[node].depth;
        if (next < depths.size() && depth < depths[next] && depth < most_depth)
          flag_node(node);
        else
          ++next;
        return nodes[node].is_flagged;
      });
  close();
}

void Forest::flag_spots(const std::vector<Settings::Adaptivity::Spot> &spots)
{
  clear_flags();
  const Locator locator(coarse);
  for (const auto &[point, from, to] : spots)
  {
    const std::optional<Locator::Hit> hit = locator.find(point);
    if (!hit)
      continue;
    unsigned int node = hit->cell;
    while (nodes[node].depth < from / level_step)
    {
      // The first child lies on the right of the line from corner 0 to the new vertex.
      const Point newest = vertices[nodes[node].cell.vertices[0]],
                  middle = vertices[nodes[node].midpoints[1]];
      node = children(node) + (cross(middle - newest, point - newest) < 0 ? 0 : 1);
    }
    flag_within(node, std::min(most_depth, unsigned(to / level_step)));
  }
  close();
}

/// Adds the flags that conformity needs: a node with a vertex in the middle of a side is bisected.
void Forest::close()
{
  for (bool changed = true; std::exchange(changed, false);)
    descend(
        [&](unsigned int node)
        {
          const auto &[a, b, c] = nodes[node].midpoints;
          if (!nodes[node].is_flagged && (used[a] | used[b] | used[c]) != 0)
          {
            changed = changed || used[b] == 0;
            flag_node(node);
          }
          return nodes[node].is_flagged;
        });
}

void Forest::execute()
{
  for (Node &node : nodes)
    node.is_refined = node.is_flagged;
}

Indices Forest::leaves()
{
  Indices found;
  descend(
      [&](unsigned int node)
      {
        if (!nodes[node].is_refined)
          found.push_back(node);
        return nodes[node].is_refined;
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
