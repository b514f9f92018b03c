#include <dwe/base/format.h>
#include <dwe/base/ranks.h>
#include <dwe/schemes/finite_volume/voronoi_geometry.h>

namespace dwe
{
VoronoiGeometry::VoronoiGeometry(const Patch &patch, const Tables &tables, const Origin &origin)
    : weights(tables.cells.size()), areas(patch.mesh->vertices.size())
{
  const Mesh &mesh = *patch.mesh;
  for (const Tables::Face &face : tables.faces)
  {
    // Half the cotangent of the opposite angle.
    std::array<double *, 2> weight{};
    double sum = 0;
    for (unsigned int side = 0; side < (face.interior() ? 2 : 1); ++side)
    {
      const Tables::Cell &cell = tables.cells[face.cells[side]];
      const auto [a, b] = face.corners[side];
      weight[side] = &weights[face.cells[side]][3 - a - b];
      sum += *weight[side] = -cell.area * dot(cell.gradients[a], cell.gradients[b]);
    }

    const std::array<unsigned int, 2> ends{mesh.cells[face.cells[0]].vertices[face.corners[0][0]],
                                           mesh.cells[face.cells[0]].vertices[face.corners[0][1]]};
    const bool is_ours = patch.vertices.owner[ends[0]] == ranks::index() ||
                         patch.vertices.owner[ends[1]] == ranks::index();
    constexpr double rounding = 1e-6;
    if (sum < -rounding && is_ours)
      throw InputError(origin,
                       "finite volumes need a Delaunay mesh, and the edge from " +
                           show(mesh.vertices[ends[0]]) + " to " + show(mesh.vertices[ends[1]]) +
                           " faces angles that are too wide",
                       "Remesh there, or use a DG scheme, which takes any triangles.");

    // Beside an obtuse angle one part is negative. Their sum is the face's length, and is kept.
    sum = sum > 1e-12 ? sum : 0;
    for (double *const part : weight)
      if (part != nullptr)
        *part = std::clamp(*part, 0.0, sum);
    for (const unsigned int vertex : ends)
      areas[vertex] += sum * face.length * face.length / 4;
  }
}
} // namespace dwe
