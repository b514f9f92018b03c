#pragma once

#include <dwe/base/indices.h>
#include <dwe/mesh/ground.h>

#include <cstdint>
#include <deque>
#include <unordered_map>

namespace dwe
{
/// The trees of newest-vertex bisection over a coarse mesh. Two bisections halve a cell's size. The
/// mesh is the set of leaves, and always conforms.
class Forest
{
public:
  /// Corner 0 is the newest vertex, and the side opposite is the next to be bisected. The first
  /// child has the corners (midpoint, 0, 1), and the second (midpoint, 2, 0).
  struct Node
  {
    Mesh::Cell cell;                       ///< With the terrain's values at the corners as its bed.
    std::array<unsigned int, 3> midpoints; ///< Of its sides.
    unsigned int root;
    unsigned int parent;
    unsigned int depth;
    unsigned int children = no_index; ///< The first of two, once they have been needed.
    bool split = false;
    bool wanted = false; ///< To be split in the next mesh.
    Point centre;
    double radius;
  };

  /// The coarse mesh and the ground must outlive the forest.
  Forest(const Mesh &coarse, const Ground &ground, unsigned int most_depth);

  /// The roots are the nodes below this number.
  unsigned int n_roots() const { return coarse.cells.size(); }
  std::size_t n_nodes() const { return nodes.size(); }
  const Node &operator[](unsigned int node) const { return nodes[node]; }

  /// Forgets all wishes.
  void begin();

  /// Wishes a node to be split.
  void want(unsigned int node);

  /// Wishes this depth for all of a node.
  void want_within(unsigned int node, unsigned int depth);

  /// Wishes this depth for all within @p radius of a path that starts in the node.
  void want_along(unsigned int node, const Segment &path, double radius, unsigned int depth);

  /// Adds the wishes that conformity needs.
  void close();

  /// Makes the wishes the mesh.
  void commit();

  /// Calls visit(node) on each root, and on the children of those for which it returns true.
  template <typename Visit>
  void descend(const Visit &visit)
  {
    for (unsigned int root = 0; root < n_roots(); ++root)
      descend(root, visit);
  }

  template <typename Visit>
  void descend(unsigned int node, const Visit &visit)
  {
    if (!visit(node))
      return;
    const unsigned int first = children(node);
    descend(first, visit);
    descend(first + 1, visit);
  }

  /// The leaves, in the order of mesh()'s cells.
  Indices leaves();
  Mesh mesh();

  unsigned int children(unsigned int node);

  const unsigned int most_depth;

private:
  using Triangle = std::array<Point, 3>;

  void add(const Mesh::Cell &cell, unsigned int parent);
  unsigned int midpoint(unsigned int a, unsigned int b);

  const Mesh &coarse;
  const Ground &ground;
  const Indices twins;
  std::deque<Node> nodes;
  std::vector<Point> vertices;
  std::vector<char> used; ///< For each vertex, whether the wished mesh has it.
  std::unordered_map<std::uint64_t, unsigned int> midpoints;
};

/// A linear function's values on a node's first or second child.
inline Corners restrict_to_child(const Corners &f, unsigned int child, double at_midpoint)
{
  return child == 0 ? Corners{at_midpoint, f[0], f[1]} : Corners{at_midpoint, f[2], f[0]};
}

inline Corners restrict_to_child(const Corners &f, unsigned int child)
{
  return restrict_to_child(f, child, 0.5 * (f[1] + f[2]));
}

/// A child's linear function, continued over its parent.
inline Corners extend_to_parent(const Corners &f, unsigned int child)
{
  return child == 0 ? Corners{f[1], f[2], f[0] + (f[0] - f[2])}
                    : Corners{f[2], f[0] + (f[0] - f[1]), f[1]};
}

/// The L2 projection onto the parent of the two children's linear functions.
Corners project_to_parent(const Corners &first, const Corners &second);
} // namespace dwe
