#include <dwe/base/format.h>
#include <dwe/mesh/delaunay.h>
#include <dwe/mesh/geometry/topology.h>

#include <algorithm>

namespace dwe
{
namespace
{
/// A cell's corner, with the side that starts there.
struct Corner
{
  unsigned int vertex;
  double bed;
  double friction;
  int boundary;
  unsigned int twin;

  /// Returns a copy of this corner for the start of a new interior side, whose twin is @p side.
  Corner facing(unsigned int side) const
  {
    return {vertex, bed, friction, Mesh::no_boundary, side};
  }
};

class Repair
{
public:
  Repair(Mesh &mesh, const Ground &ground, const Origin &origin)
      : mesh(mesh), ground(ground), origin(origin), twins(find_twins(mesh)),
        n_given_vertices(mesh.vertices.size())
  {
  }

  /// Lawson's flips come first, so that only those edges are split which flips cannot mend.
  void run()
  {
    for (unsigned int side = 0; side < twins.size(); ++side)
      if (side < twins[side] && negative(side))
        suspects.push_back(side);
    while (!suspects.empty() || !fixed.empty())
    {
      const bool flipping = !suspects.empty();
      std::vector<unsigned int> &queue = flipping ? suspects : fixed;
      const unsigned int side = queue.back();
      queue.pop_back();
      if (!negative(side))
        continue;
      if (may_flip(side))
        flip(side);
      else if (flipping)
        fixed.push_back(side);
      else
        split(side);
    }
  }

  unsigned int flips = 0;
  unsigned int splits = 0;

private:
  /// Whether the edge's finite volume weight, cot a + cot b, is below zero by more than rounding.
  bool negative(unsigned int side) const
  {
    double sum = 0;
    double noise = 0;
    for (const unsigned int s : {side, twins[side]})
    {
      if (s == no_twin)
        continue;
      const Segment edge = segment(mesh, s);
      const Point &apex = mesh.vertices[first_vertex(mesh, previous_side(s))];
      const Point a = edge.from - apex;
      const Point b = edge.to - apex;
      sum += dot(a, b) / cross(a, b);
      noise += rounding(apex) / 4 * edge.length() / cross(a, b);
    }
    return sum < -std::max(1e-10, noise);
  }

  bool may_flip(unsigned int side) const
  {
    return twins[side] != no_twin &&
           mesh.cells[side / 3].region == mesh.cells[twins[side] / 3].region &&
           !ground.on_breakline(segment(mesh, side).at(0.5));
  }

  Corner corner(unsigned int side) const
  {
    const Mesh::Cell &cell = mesh.cells[side / 3];
    const unsigned int i = side % 3;
    return {cell.vertices[i], cell.bed[i], cell.friction[i], cell.boundary[i], twins[side]};
  }

  void write(unsigned int cell, const std::array<Corner, 3> &corners)
  {
    for (unsigned int i = 0; i < 3; ++i)
    {
      mesh.cells[cell].vertices[i] = corners[i].vertex;
      mesh.cells[cell].bed[i] = corners[i].bed;
      mesh.cells[cell].friction[i] = corners[i].friction;
      mesh.cells[cell].boundary[i] = corners[i].boundary;
      join(3 * cell + i, corners[i].twin);
      suspects.push_back(3 * cell + i);
    }
  }

  void join(unsigned int side, unsigned int twin)
  {
    twins[side] = twin;
    if (twin != no_twin)
      twins[twin] = side;
  }

  /// The cells (a, b, c) and (b, a, d) become (c, a, d) and (d, b, c).
  void flip(unsigned int side)
  {
    const unsigned int twin = twins[side];
    const Corner a = corner(next_side(twin));
    const Corner b = corner(next_side(side));
    const Corner c = corner(previous_side(side));
    const Corner d = corner(previous_side(twin));
    write(side / 3, {c, a, d.facing(no_twin)});
    write(twin / 3, {d, b, c.facing(3 * (side / 3) + 2)});
    ++flips;
  }

  /// Returns where to split a side: in the middle, or, next to a given vertex, at a distance from
  /// it that is a power of two. Otherwise the two sides of a sharp corner can split each other for
  /// ever (Ruppert's concentric shells).
  double split_fraction(unsigned int side) const
  {
    const bool from_given = first_vertex(mesh, side) < n_given_vertices;
    const bool to_given = first_vertex(mesh, next_side(side)) < n_given_vertices;
    if (from_given == to_given)
      return 0.5;
    const double whole = segment(mesh, side).length();
    const double shell = std::exp2(std::round(std::log2(whole / 2))) / whole;
    return from_given ? shell : 1 - shell;
  }

  void split(unsigned int side)
  {
    const Segment edge = segment(mesh, side);
    if (++splits > 10000 + 4 * n_given_vertices || edge.length() < 1e4 * rounding(edge.from))
      throw InputError(origin,
                       "finite volumes need a Delaunay mesh, and the triangles near " +
                           show(edge.at(0.5)) + " are too thin to be repaired",
                       "Mesh that place again, or use Scheme = cut-cell DG.");
    const unsigned int twin = twins[side];
    mesh.vertices.push_back(edge.at(split_fraction(side)));
    const auto [first, second] = split_cell(side);
    if (twin == no_twin)
      return;
    const auto [twin_first, twin_second] = split_cell(twin);
    join(first, twin_second);
    join(second, twin_first);
  }

  /// The cell (a, b, c) becomes (a, m, c) and (m, b, c), with the newest vertex as m. Returns the
  /// sides a-m and m-b, which have no twins yet.
  std::pair<unsigned int, unsigned int> split_cell(unsigned int side)
  {
    Corner a = corner(side);
    const Corner b = corner(next_side(side));
    const Corner c = corner(previous_side(side));
    a.twin = no_twin;

    const unsigned int cell = side / 3;
    const unsigned int added = mesh.cells.size();
    const unsigned int region = mesh.cells[cell].region;
    const Point &point = mesh.vertices.back();
    // The new bed is computed alike from both sides of the edge, to give the same double.
    const bool forward = a.vertex < b.vertex;
    const Corner &low = forward ? a : b;
    const Corner &high = forward ? b : a;
    const double along =
        nearest_fraction({mesh.vertices[low.vertex], mesh.vertices[high.vertex]}, point);
    const Corner m{static_cast<unsigned int>(mesh.vertices.size() - 1),
                   ground.bed(region, point, low.bed + along * (high.bed - low.bed)),
                   ground.friction(region, point), a.boundary, no_twin};

    mesh.cells.emplace_back().region = region;
    twins.resize(twins.size() + 3, no_twin);
    write(cell, {a, m.facing(no_twin), c});
    write(added, {m, b, c.facing(3 * cell + 1)});
    return {3 * cell, 3 * added};
  }

  Mesh &mesh;
  const Ground &ground;
  const Origin &origin;
  std::vector<unsigned int> twins;
  std::size_t n_given_vertices;
  std::vector<unsigned int> suspects;
  std::vector<unsigned int> fixed;
};
} // namespace

void make_delaunay(Mesh &mesh, const Ground &ground, const Origin &origin, Notes &notes)
{
  Repair repair(mesh, ground, origin);
  repair.run();
  if (repair.flips + repair.splits > 0)
    notes.facts.push_back(
        "Mesh: made Delaunay for finite volumes; edges flipped: " + std::to_string(repair.flips) +
        ", split: " + std::to_string(repair.splits));
}
} // namespace dwe
