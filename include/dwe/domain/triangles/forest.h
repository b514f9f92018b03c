#pragma once

#include <dwe/adaptivity/marking.h>
#include <dwe/mesh/ground.h>

#include <cstdint>
#include <deque>
#include <unordered_map>

namespace dwe
{
/// The trees of newest-vertex bisection over a coarse mesh. The mesh is the set of their leaves,
/// and always conforms.
class Forest
{
public:
  /// Two bisections halve a cell's size.
  static constexpr double level_step = 0.5;

  /// Corner 0 is the newest vertex, and the side opposite is the next to be bisected. Division<2>
  /// has the corners of the children.
  struct Node
  {
    Mesh::Cell cell;                       ///< Its bed has the terrain's values at the corners.
    std::array<unsigned int, 3> midpoints; ///< The vertex in the middle of each side.
    unsigned int root;
    unsigned int parent;
    unsigned int depth;
    unsigned int children = no_index; ///< The first of two, once they have been needed.
    bool is_refined = false;
    bool is_flagged = false; ///< Whether it is to have children in the next mesh.
    Point centre;
    double radius;
  };

  /// The coarse mesh and the ground must outlive the forest. No leaf is bisected more than
  /// @p most_depth times. If it @p follows_terrain, the first bisections keep planar beds near
  /// that.
  Forest(const Mesh &coarse, const Ground &ground, unsigned int most_depth, bool follows_terrain);

  const Node &operator[](unsigned int node) const { return nodes[node]; }

  /// Flags the next mesh: what the @p flags on the leaves ask for, and what conformity needs.
  /// Returns whether that is another mesh.
  bool flag(const Flags &flags);

  /// Flags the mesh whose leaves have these depths, in order.
  void flag_depths(const std::vector<double> &depths);

  /// Flags the coarsest mesh that has all these spots.
  void flag_spots(const std::vector<Settings::Adaptivity::Spot> &spots);

  /// Makes the flagged mesh the present one.
  void execute();

  /// Returns the leaves in the order of mesh()'s cells, which is depth first.
  Indices leaves();
  Mesh mesh();

private:
  /// The roots are the nodes below this number.
  unsigned int n_roots() const { return coarse.cells.size(); }

  /// These call visit(node) on each root or on one node, and then on the children of those for
  /// which it returns true.
  template <typename Visit>
  void descend(const Visit &visit);
  template <typename Visit>
  void descend(unsigned int node, const Visit &visit);

  void add(const Mesh::Cell &cell, unsigned int parent);
  unsigned int midpoint(unsigned int a, unsigned int b);
  unsigned int children(unsigned int node);
  void clear_flags();
  void flag_node(unsigned int node);
  void flag_within(unsigned int node, unsigned int depth);
  void flag_along(unsigned int node, const Segment &path, double radius, unsigned int depth);
  bool keep_or_coarsen(unsigned int node, const Flags &flags, unsigned int &next_leaf);
  void close();

  const Mesh &coarse;
  const Ground &ground;
  const unsigned int most_depth;
  const Indices twins;
  std::deque<Node> nodes;
  std::vector<Point> vertices;
  std::vector<char> used; ///< For each vertex, whether the flagged mesh has it.
  std::unordered_map<std::uint64_t, unsigned int> midpoints;
};
} // namespace dwe
