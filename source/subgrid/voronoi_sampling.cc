#include <dwe/mesh/geometry/topology.h>
#include <dwe/subgrid/detention.h>
#include <dwe/subgrid/sampling.h>

#include <numeric>
#include <utility>

namespace dwe
{
namespace
{
/// A horizontal surface needs only heights, and this many give its volume to about a percent.
constexpr unsigned int most_vertex_samples = 24;

/// Where the finite volumes of a triangle's corners meet: at its circumcentre, or in an obtuse
/// triangle at the middle of the longest side.
Corners meeting_point(const Mesh &mesh, unsigned int c)
{
  Corners lambda;
  for (unsigned int i = 0; i < 3; ++i)
  {
    const Point a = mesh.corner(c, (i + 1) % 3) - mesh.corner(c, i);
    const Point b = mesh.corner(c, (i + 2) % 3) - mesh.corner(c, i);
    lambda[i] = dot(a - b, a - b) * dot(a, b);
    if (!(lambda[i] > 0))
    {
      lambda.fill(0.5);
      lambda[i] = 0;
      return lambda;
    }
  }
  return scaled(lambda, 1 / total(lambda));
}

double bed_on_side(const FineCell &cell, unsigned int side, double s)
{
  return cell.bed[side] + s * (cell.bed[(side + 1) % 3] - cell.bed[side]);
}

/// Whether a channel crosses the first or the second half of a cell's side.
bool has_channel(const FineCell &cell, unsigned int side, bool first_half)
{
  const auto is_in_channel = [&](const Sample &sample)
  {
    return (sample.second < 0.5) == first_half &&
           bed_on_side(cell, side, sample.second) + sample.foot <
               total(cell.bed) / 3 - least_relief;
  };
  return std::any_of(cell.sides[side].begin(), cell.sides[side].end(), is_in_channel);
}

/// A finite volume on a bank would have one level on both sides. So the banks at a vertex part its
/// corners into sectors, and it keeps the sector with the lowest ground. Returns for each corner,
/// 3 cell + i, whether it lies in that one. A channel through a bank joins the sectors, since no
/// other volume could carry it.
std::vector<bool> find_kept_corners(const Mesh &mesh, const Subgrid &subgrid)
{
  const Indices &twins = subgrid.twins;
  const auto is_open = [&](unsigned int side, bool at_its_start)
  {
    const unsigned int twin = twins[side];
    return twin != no_twin && (!subgrid.cells[side / 3]->is_bank[side % 3] ||
                               (has_channel(*subgrid.cells[side / 3], side % 3, at_its_start) &&
                                has_channel(*subgrid.cells[twin / 3], twin % 3, !at_its_start)));
  };
  const auto low = [&](unsigned int corner) { return subgrid.cells[corner / 3]->lows[corner % 3]; };

  Indices lowest_corner(mesh.vertices.size(), no_index);
  for (unsigned int corner = 0; corner < twins.size(); ++corner)
    if (unsigned int &best = lowest_corner[first_vertex(mesh, corner)];
        best == no_index || low(corner) < low(best))
      best = corner;

  std::vector<bool> kept(twins.size());
  for (const unsigned int start : lowest_corner)
  {
    kept[start] = true;
    for (unsigned int corner = start; is_open(corner, true) && !kept[next_side(twins[corner])];)
      kept[corner = next_side(twins[corner])] = true;
    for (unsigned int corner = start;
         is_open(previous_side(corner), false) && !kept[twins[previous_side(corner)]];)
      kept[corner = twins[previous_side(corner)]] = true;
  }
  return kept;
}

class TriangleSampler
{
public:
  TriangleSampler(const Mesh &mesh, const Subgrid &subgrid, unsigned int c,
                  const std::array<bool, 3> &kept)
      : mesh(mesh), terrain(*subgrid.terrain), cell(*subgrid.cells[c]), c(c), kept(kept),
        meeting(meeting_point(mesh, c))
  {
  }

  FineLinks links() const
  {
    FineLinks result;
    for (unsigned int i = 0; i < 3; ++i)
    {
      const unsigned int next = (i + 1) % 3, last = (i + 2) % 3;
      result.owners[i] = kept[i] ? i : kept[next] ? next : kept[last] ? last : i;
      if (kept[next] && kept[last])
        result.profiles[i] = between_volumes(i);
    }
    for (unsigned int side = 0; side < 3; ++side)
      for (unsigned int end = 0; end < 2 && cell.is_bank[side]; ++end)
        add_crest(side, end, result);
    return result;
  }

  /// Adds the ground of each corner to its owner's points, with areas as their weights.
  void share_ground(const FineLinks &links, std::vector<std::vector<GroundPoint>> &points,
                    std::vector<FineVertex> &vertices) const
  {
    const Lattice lattice(terrain, mesh, c);
    std::array<std::vector<GroundPoint>, 3> parts;
    for (const Lattice::Node &node : lattice.nodes)
    {
      // A node on the line between two finite volumes belongs to both.
      const Point point = lattice.point(node);
      Corners distances;
      for (unsigned int i = 0; i < 3; ++i)
        distances[i] = norm(point - mesh.corner(c, i));
      const double nearest = lowest(distances) + 1e-6 * norm(lattice.along_i);
      const auto count =
          std::count_if(distances.begin(), distances.end(), [&](double d) { return d <= nearest; });
      for (unsigned int i = 0; i < 3; ++i)
        if (const double weight = lattice.weight(node) / double(count); distances[i] <= nearest)
        {
          parts[i].push_back({{}, weight, node.level, node.conductivity});
          if (terrain.settings.rain)
            add_detention(terrain, lattice, node, weight * mesh.area(c),
                          vertices[mesh.cells[c].vertices[links.owners[i]]].detention);
        }
    }

    for (unsigned int i = 0; i < 3; ++i)
    {
      const unsigned int vertex = mesh.cells[c].vertices[links.owners[i]];
      for (GroundPoint point : cluster(parts[i], {Point{}}, most_vertex_samples))
      {
        point.weight *= mesh.area(c);
        point.conductivity = 1;
        if (!kept[links.owners[i]])
          point.level = std::max(point.level, lowest_crest() + 0.5 * point.rise);
        points[vertex].push_back(point);
        vertices[vertex].area += point.weight;
      }
    }
  }

private:
  /// Samples the profile from the middle of link k to the meeting point.
  Profile between_volumes(unsigned int k) const
  {
    const Segment link = segment(mesh, 3 * c + (k + 1) % 3);
    const Segment face{link.at(0.5), mesh.point(c, meeting)};
    if (face.length() < FineTerrain::inset * link.length())
      return {};
    const unsigned int n = terrain.parts_of_sill(face.length());
    const CellGround ground(terrain, mesh, c);
    std::vector<GroundPoint> points;
    for (unsigned int p = 0; p < n; ++p)
    {
      const Point point = face.at((p + 0.5) / n);
      points.push_back(
          {{(p + 0.5) / n, 0}, 1.0 / n, ground.level(point), ground.conductivity(point)});
    }
    Profile profile;
    for (GroundPoint point : cluster(points, {Point{}}, most_profile_samples))
    {
      point.weight *= face.length() / link.length();
      profile.push_back(point.over(cell.bed[0]));
    }
    return profile;
  }

  /// Water on the far side of a bank reaches this triangle over the half of the crest at its
  /// vertex.
  void add_crest(unsigned int side, unsigned int end, FineLinks &links) const
  {
    const unsigned int from = (side + end) % 3, opposite = (side + 2) % 3;
    if (kept[from])
      return;
    const unsigned int to =
        kept[opposite] || links.owners[from] == from ? opposite : links.owners[from];
    const double per_length =
        segment(mesh, 3 * c + side).length() / norm(mesh.corner(c, to) - mesh.corner(c, from));
    for (std::size_t k = 0; k < cell.sides[side].size(); ++k)
      if (Sample sample = cell.sides[side][k]; (sample.second < 0.5) == (end == 0))
      {
        links.crests[3 - from - to].set(links.profiles[3 - from - to].size(), cell.crests[side][k]);
        sample.foot += float(bed_on_side(cell, side, sample.second) - cell.bed[0]);
        sample.weight *= float(per_length);
        links.profiles[3 - from - to].push_back(sample);
      }
  }

  /// Returns the level of the lowest crest of the triangle's banks; -infinity without any.
  double lowest_crest() const
  {
    double level = HUGE_VAL;
    for (unsigned int side = 0; side < 3; ++side)
      for (const Sample &sample : cell.is_bank[side] ? cell.sides[side] : Profile())
        level = std::min(level, bed_on_side(cell, side, sample.second) + sample.foot);
    return level < HUGE_VAL ? level : -HUGE_VAL;
  }

  const Mesh &mesh;
  const FineTerrain &terrain;
  const FineCell &cell;
  const unsigned int c;
  const std::array<bool, 3> kept;
  const Corners meeting;
};

/// Sets the vertex's bed and relief from the @p points, which have areas as their weights. The
/// vertex comes with the sums over its area.
void finish(std::vector<GroundPoint> points, FineVertex &vertex)
{
  for (GroundPoint &point : points)
    point.weight /= vertex.area;
  points = cluster(points, {Point{}}, most_vertex_samples);
  vertex.bed = HUGE_VAL;
  for (const GroundPoint &point : points)
    vertex.bed = std::min(vertex.bed, point.level - 0.5 * point.rise);
  std::vector<Sample> samples;
  samples.reserve(points.size());
  for (const GroundPoint &point : points)
    samples.push_back(point.over(vertex.bed));
  vertex.relief = Relief(samples);
  Detention &sum = vertex.detention;
  for (double *const part : {&sum.sheet, &sum.volume, &sum.area, &sum.catchment})
    *part /= vertex.area;
}
} // namespace

void sample_finite_volumes(const Mesh &mesh, Subgrid &subgrid)
{
  const std::vector<bool> kept = find_kept_corners(mesh, subgrid);
  std::vector<std::vector<GroundPoint>> points(mesh.vertices.size());
  Indices corners_left(mesh.vertices.size());
  for (const Mesh::Cell &cell : mesh.cells)
    for (const unsigned int vertex : cell.vertices)
      ++corners_left[vertex];

  subgrid.vertices.resize(mesh.vertices.size());
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
  {
    const TriangleSampler sampler(mesh, subgrid, c,
                                  {kept[3 * c], kept[3 * c + 1], kept[3 * c + 2]});
    sampler.share_ground(subgrid.links.emplace_back(sampler.links()), points, subgrid.vertices);
    for (const unsigned int vertex : mesh.cells[c].vertices)
      if (--corners_left[vertex] == 0)
        finish(std::exchange(points[vertex], {}), subgrid.vertices[vertex]);
  }
}
} // namespace dwe
