#include <dwe/schemes/dg/table_assembly.h>

namespace dwe
{
bool TableAssembly::sum_fluxes(unsigned int node, double *sum) const
{
  bool active = cells[node].active;
  for (unsigned int i = 0; i < 3; ++i)
    sum[i] = active ? cell_term(node, i).value : 0;
  for (const unsigned int f : offline_data.cells[node].faces)
    if (faces[f].active)
    {
      active = true;
      for_each_part(node, f,
                    [&](unsigned int i, double factor, const FaceNumber &integral)
                    { sum[i] += factor * integral.value; });
    }
  return active;
}

void TableAssembly::linearize(unsigned int node, double weight, double *blocks) const
{
  const auto write = [&](const Lanes *rows, double *block)
  {
    for (unsigned int k = 0; k < 9; ++k)
      block[k] = weight * rows[k / 3][k % 3];
  };

  Lanes own[3]{};
  for (unsigned int i = 0; i < 3 && cells[node].active; ++i)
    own[i] = cell_term(node, i).d[0];
  for (const unsigned int f : offline_data.cells[node].faces)
  {
    if (!faces[f].active)
      continue;
    const FaceGeometry &face = offline_data.faces[f];
    const unsigned int side = face.side_of(node);
    Lanes other[3]{};
    for_each_part(node, f,
                  [&](unsigned int i, double factor, const FaceNumber &integral)
                  {
                    own[i] += factor * integral.d[side];
                    other[i] += factor * integral.d[1 - side];
                  });
    if (face.is_interior())
      write(other, blocks + 9 * (1 + scheme.neighbours.slot(node, face.cells[1 - side])));
  }
  write(own, blocks);
}

void TableAssembly::extrapolate(unsigned int node, const double *change)
{
  extrapolate_cell(node, change);
  for (const unsigned int f : offline_data.cells[node].faces)
  {
    if (!faces[f].active)
      continue;
    const FaceGeometry &face = offline_data.faces[f];
    const unsigned int side = face.side_of(node);
    std::array<FaceNumber, 2> &moments = faces[f].moments;
    for (FaceNumber &moment : moments)
      moment.value += moment.change_along(side, change);
    if (form.published)
      symmetry[f].value += symmetry[f].change_along(side, change);

    // The tangent of a vanishing outflow must not turn it into an inflow.
    if (!face.is_interior() && is_outflow(f) && discharge(f) < 0)
      moments[0].value = moments[1].value = 0;
  }
}

void TableAssembly::share_fluxes()
{
  share_face_values(
      2, [&](unsigned int f, unsigned int end) -> double & { return faces[f].moments[end].value; });
}

void TableAssembly::transfers(unsigned int node, std::vector<Transfer> &list) const
{
  list.clear();
  const auto term = [&](unsigned int i) { return cell_term(node, i).value; };
  if (cells[node].active)
    list.push_back({node, Mesh::no_boundary, {term(0), term(1), term(2)}, 0});
  for (const unsigned int f : offline_data.cells[node].faces)
  {
    if (!faces[f].active)
      continue;
    const FaceGeometry &face = offline_data.faces[f];
    const unsigned int side = face.side_of(node);
    Transfer transfer{
        face.cells[1 - side], face.boundary, {}, side == 0 ? discharge(f) : -discharge(f)};
    for_each_part(node, f,
                  [&](unsigned int i, double factor, const FaceNumber &integral)
                  { transfer.moments[i] += factor * integral.value; });
    list.push_back(transfer);
  }
}
} // namespace dwe
