#include <dwe/base/format.h>
#include <dwe/discretization/partition.h>
#include <dwe/schemes/finite_volume/voronoi_geometry.h>
#include <dwe/schemes/space.h>

namespace dwe
{
VoronoiGeometry::VoronoiGeometry(const OfflineData<2> &offline_data, const Origin &origin)
    : weights(offline_data.cells.size()), areas(offline_data.mesh.vertices.size()),
      beds(lowest_beds(offline_data.mesh)), corners(corners_at_vertices(offline_data.mesh))
{
  const NodeLayout &layout = offline_data.vertex_layout;
  mpi::with_shared_errors(layout.comm,
                          [&]
                          {
                            for (const FaceGeometry &face : offline_data.faces)
                              add_face(offline_data, face, origin);
                          });

  // A rank knows only some of the cells around a ghost.
  layout.update_ghosts(beds);
  layout.update_ghosts(areas);
}

std::vector<std::array<std::array<double, 2>, 3>>
VoronoiGeometry::crest_widths(const OfflineData<2> &offline_data,
                              const std::vector<bool> &crests) const
{
  if (crests.empty())
    return {};
  // The normal n of the crest at each vertex, as the sum of n n^T over its edges.
  const Mesh &mesh = offline_data.mesh;
  std::vector<double> tensors(3 * mesh.vertices.size());
  for (unsigned int f = 0; f < crests.size(); ++f)
    for (unsigned int end = 0; end < 2 && crests[f]; ++end)
    {
      const FaceGeometry &face = offline_data.faces[f];
      double *const sum = &tensors[3 * mesh.cells[face.cells[0]].vertices[face.corners[0][end]]];
      sum[0] += face.normal.x * face.normal.x;
      sum[1] += face.normal.x * face.normal.y;
      sum[2] += face.normal.y * face.normal.y;
    }
  offline_data.vertex_layout.update_ghosts(tensors, 3);

  // A Voronoi face is at right angles to its edge e, so its shadow on the crest is weight |e . n|.
  std::vector<std::array<std::array<double, 2>, 3>> widths(mesh.cells.size());
  for (unsigned int c = 0; c < widths.size(); ++c)
    for (unsigned int k = 0; k < 3; ++k)
      for (unsigned int end = 0; end < 2; ++end)
      {
        const unsigned int here = (k + 1 + end) % 3, there = (k + 2 - end) % 3;
        const double *const t = &tensors[3 * mesh.cells[c].vertices[here]],
                            *const other = &tensors[3 * mesh.cells[c].vertices[there]];
        const Point e = mesh.corner(c, here) - mesh.corner(c, there);
        const double square = t[0] * e.x * e.x + 2 * t[1] * e.x * e.y + t[2] * e.y * e.y;
        widths[c][k][end] = t[0] + t[2] > 0 && other[0] + other[2] == 0
                                ? weights[c][k] * std::sqrt(std::max(0.0, square) / (t[0] + t[2]))
                                : -1;
      }
  return widths;
}

void VoronoiGeometry::add_face(const OfflineData<2> &offline_data, const FaceGeometry &face,
                               const Origin &origin)
{
  // An edge's weight in a cell is half the cotangent of the opposite angle.
  std::array<double *, 2> weight{};
  double sum = 0;
  for (unsigned int side = 0; side < face.n_sides(); ++side)
  {
    const CellGeometry &cell = offline_data.cells[face.cells[side]];
    const auto [a, b] = face.corners[side];
    weight[side] = &weights[face.cells[side]][3 - a - b];
    sum += *weight[side] = -cell.area * dot(cell.gradients[a], cell.gradients[b]);
  }

  // Between two right angles the sum is zero: to six digits in a file, to twelve if we computed it.
  constexpr double rounding_of_files = 1e-6, rounding = 1e-12;
  const Mesh &mesh = offline_data.mesh;
  const std::array<unsigned int, 2> ends{mesh.cells[face.cells[0]].vertices[face.corners[0][0]],
                                         mesh.cells[face.cells[0]].vertices[face.corners[0][1]]};
  if (sum < -rounding_of_files && offline_data.vertex_layout.is_owned(std::min(ends[0], ends[1])))
    throw InputError(origin,
                     "finite volumes need a Delaunay mesh, and the edge from " +
                         show(mesh.vertices[ends[0]]) + " to " + show(mesh.vertices[ends[1]]) +
                         " faces angles that are too wide",
                     "Remesh there, or use a DG scheme, which takes any triangles.");

  // Beside an obtuse angle one part is negative. Their sum is the face's length, and is kept.
  sum = sum > rounding ? sum : 0;
  for (double *const part : weight)
    if (part != nullptr)
      *part = std::clamp(*part, 0.0, sum);
  for (const unsigned int vertex : ends)
    areas[vertex] += sum * face.length * face.length / 4;
}
} // namespace dwe
