#pragma once

#include <dwe/schemes/dg/mesh_loop_assembly.h>

// These functions turn MeshLoopAssembly's local residuals into equations, the Jacobian's blocks and
// transfers of water.
namespace dwe
{
template <int dim>
bool MeshLoopAssembly<dim>::sum_fluxes(unsigned int node, double *sum) const
{
  const CellResidual &cell = cell_residuals[node];
  for (unsigned int i = 0; i < dofs_per_cell; ++i)
    sum[i] = cell.diffusion[i].value + cell.added[i].value;

  bool active = cells[node].active;
  for (const unsigned int f : offline_data.cells[node].faces)
    if (const FaceResidual &face = face_residuals[f]; face.active)
    {
      active = true;
      const unsigned int side = offline_data.faces[f].side_of(node);
      for (unsigned int i = 0; i < dofs_per_cell; ++i)
        sum[i] += face.residual[dofs_per_cell * side + i].value;
    }
  return active;
}

/// The derivatives of a local residual are a row of the local Jacobian. A node's own block sums
/// those of its cell and its faces, and each face adds to the block of the neighbour beyond it.
template <int dim>
void MeshLoopAssembly<dim>::linearize(unsigned int node, double weight, double *blocks) const
{
  constexpr unsigned int block_size = dofs_per_cell * dofs_per_cell;
  const auto &neighbours = scheme.neighbours[node];
  std::fill_n(blocks, block_size * (1 + neighbours.size()), 0);
  const auto add_row = [&](std::size_t block, unsigned int i, const Lanes &derivatives)
  {
    for (unsigned int j = 0; j < dofs_per_cell; ++j)
      blocks[block_size * block + dofs_per_cell * i + j] += weight * derivatives[j];
  };

  for (unsigned int i = 0; i < dofs_per_cell; ++i)
    add_row(0, i, cell_residuals[node].diffusion[i].d[0] + cell_residuals[node].added[i].d[0]);
  for (const unsigned int f : offline_data.cells[node].faces)
  {
    const FaceGeometry &face = offline_data.faces[f];
    const unsigned int side = face.side_of(node);
    const auto beyond = std::find(neighbours.begin(), neighbours.end(), face.cells[1 - side]);
    for (unsigned int i = 0; i < dofs_per_cell; ++i)
    {
      const FaceNumber &residual = face_residuals[f].residual[dofs_per_cell * side + i];
      add_row(0, i, residual.d[side]);
      if (face.is_interior())
        add_row(1 + (beyond - neighbours.begin()), i, residual.d[1 - side]);
    }
  }
}

template <int dim>
double MeshLoopAssembly<dim>::discharge(unsigned int face) const
{
  double sum = 0;
  for (unsigned int i = 0; i < dofs_per_cell; ++i)
    sum += face_residuals[face].residual[i].value;
  return sum;
}

template <int dim>
void MeshLoopAssembly<dim>::transfers(unsigned int node, std::vector<Transfer> &list) const
{
  const auto values_of = [](const auto *residuals) {
    return Corners{residuals[0].value, residuals[1].value, residuals[2].value};
  };

  list.clear();
  if (cells[node].active)
    list.push_back({node, Mesh::no_boundary, values_of(cell_residuals[node].diffusion.data()), 0});
  if (cells[node].active && !added_terms.empty())
  {
    const Corners moments = values_of(cell_residuals[node].added.data());
    list.push_back(
        {no_index, static_cast<int>(scheme.forcing->terms.added_terms), moments, total(moments)});
  }
  for (const unsigned int f : offline_data.cells[node].faces)
    if (face_residuals[f].active)
    {
      const FaceGeometry &face = offline_data.faces[f];
      const unsigned int side = face.side_of(node);
      list.push_back({face.cells[1 - side], face.boundary,
                      values_of(&face_residuals[f].residual[dofs_per_cell * side]),
                      side == 0 ? discharge(f) : -discharge(f)});
    }
}

template <int dim>
void MeshLoopAssembly<dim>::extrapolate(const Subset &moved, const std::vector<double> &change)
{
  for (const unsigned int node : moved.list())
    extrapolate_node(node, scheme.layout.at(change, node));
}

template <int dim>
void MeshLoopAssembly<dim>::extrapolate_node(unsigned int node, const double *change)
{
  extrapolate_cell(node, change);
  for (auto *const residuals : {&cell_residuals[node].diffusion, &cell_residuals[node].added})
    for (CellNumber &residual : *residuals)
      residual.value += residual.change_along(0, change);

  for (const unsigned int f : offline_data.cells[node].faces)
  {
    for (FaceNumber &residual : face_residuals[f].residual)
      residual.value += residual.change_along(offline_data.faces[f].side_of(node), change);

    // The tangent of a vanishing outflow must not turn it into an inflow.
    if (is_outflow(f) && discharge(f) < 0)
      for (FaceNumber &residual : face_residuals[f].residual)
        residual.value = 0;
  }
}

template <int dim>
void MeshLoopAssembly<dim>::share_fluxes()
{
  share_face_values(2 * dofs_per_cell,
                    [&](unsigned int f, unsigned int i) -> double &
                    { return face_residuals[f].residual[i].value; });
}
} // namespace dwe
