#include <dwe/discretization/tables.h>
#include <dwe/discretization/triangulation.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>

namespace dwe
{
namespace
{
Point to_point(const dealii::Tensor<1, 2> &t)
{
  return {t[0], t[1]};
}

/// deal.II's face f of a triangle runs from corner f to corner f + 1, as Mesh's sides do.
unsigned int opposite(unsigned int side)
{
  return (side + 2) % 3;
}
} // namespace

Tables::Tables(const Patch &patch) : cells(patch.mesh->cells.size())
{
  const Mesh &mesh = *patch.mesh;
  const auto triangulation = make_triangulation(patch);
  if (mesh.cells.empty())
    return;

  const dealii::MappingFE<2> mapping{dealii::FE_SimplexP<2>(1)};
  const dealii::FE_SimplexDGP<2> element(1);
  dealii::FEValues<2> values(mapping, element, dealii::QGaussSimplex<2>(1),
                             dealii::update_gradients | dealii::update_JxW_values);

  faces.reserve(triangulation->n_active_faces());
  for (const auto &cell : triangulation->active_cell_iterators())
  {
    const unsigned int c = cell->index();
    values.reinit(cell);
    cells[c].area = values.JxW(0);
    for (unsigned int i = 0; i < 3; ++i)
      cells[c].gradients[i] = to_point(values.shape_grad(i, 0));

    for (unsigned char side = 0; side < 3; ++side)
    {
      const bool interior = !cell->at_boundary(side);
      const unsigned int neighbour = interior ? cell->neighbor_index(side) : no_index;
      if (neighbour < c)
        continue;

      // The opposite corner's basis function falls straight toward the face.
      const Point inward = cells[c].gradients[opposite(side)];
      const auto next = static_cast<unsigned char>((side + 1) % 3);
      Face face{{c, neighbour},
                {{{side, next}, {}}},
                mesh.cells[c].boundary[side],
                (-1 / norm(inward)) * inward,
                2 * cells[c].area * norm(inward)};
      cells[c].faces[opposite(side)] = faces.size();
      if (interior)
      {
        // Both cells are counter-clockwise, so they pass along the face in opposite directions.
        const auto other = static_cast<unsigned char>(cell->neighbor_face_no(side));
        face.corners[1] = {static_cast<unsigned char>((other + 1) % 3), other};
        cells[neighbour].faces[opposite(other)] = faces.size();
      }
      faces.push_back(face);
    }
  }
}
} // namespace dwe
