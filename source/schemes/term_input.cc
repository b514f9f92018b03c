#include <dwe/schemes/term_input.h>

namespace dwe
{
WetFace face_between(const Scheme &scheme, const std::array<unsigned int, 2> &nodes)
{
  const Mesh &mesh = scheme.offline_data.mesh;
  WetFace face{scheme.forcing->time, {}, {}};
  double mean_area = 0;
  for (unsigned int side = 0; side < 2; ++side)
  {
    const CellGeometry &cell = scheme.offline_data.cells[cell_of(mesh, nodes[side])];
    const auto &[first, second, third] = cell.gradients;
    const double *const v = scheme.layout.at(scheme.solution, nodes[side]);
    const Corners &bed = scheme.bed(nodes[side]);
    const Point slope =
        ((v[1] - v[0]) + (bed[1] - bed[0])) * second + ((v[2] - v[0]) + (bed[2] - bed[0])) * third;
    const DepthRange depths = scheme.depth_range(nodes[side]);
    face.sides[side] = {{WetFace::Number(slope.x, side, Lanes{first.x, second.x, third.x, 0}),
                         WetFace::Number(slope.y, side, Lanes{first.y, second.y, third.y, 0})},
                        cell.gradients,
                        depths.shallowest <= 0 && depths.deepest > 0};
    mean_area += cell.area / 2;
  }
  face.size = std::sqrt(mean_area);
  return face;
}
} // namespace dwe
