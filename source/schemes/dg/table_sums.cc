#include <dwe/base/batches.h>
#include <dwe/schemes/dg/table_assembly.h>

namespace dwe
{
namespace
{
DWE_KERNEL void linearize_cell(const TableAssembly &assembly, unsigned int node, double weight,
                               double *blocks)
{
  assembly.write_blocks(node, weight, blocks);
}
} // namespace

bool TableAssembly::sum_fluxes(unsigned int node, double *sum) const
{
  bool active = cells[node].active;
  Corners terms;
  for (unsigned int i = 0; i < 3; ++i)
    terms[i] = active ? cell_term(node, i).value : 0;
  for (const unsigned int f : offline_data.cells[node].faces)
    if (faces[f].active)
    {
      active = true;
      for_each_part(node, f,
                    [&](unsigned int i, double factor, const FaceNumber &integral)
                    { terms[i] += factor * integral.value; });
    }
  store<3>(terms, sum);
  return active;
}

void TableAssembly::linearize(unsigned int node, double weight, double *blocks) const
{
  linearize_cell(*this, node, weight, blocks);
}

void TableAssembly::write_blocks(unsigned int node, double weight, double *blocks) const
{
  const auto write = [&](const Lanes *rows, double *block)
  {
    for (unsigned int i = 0; i < 3; ++i)
      for (unsigned int j = 0; j < 3; ++j)
        block[3 * i + j] = weight * rows[i][j];
  };

  Lanes own[3];
  for (unsigned int i = 0; i < 3; ++i)
    own[i] = cells[node].active ? cell_term(node, i).d[0] : Lanes{};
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

void TableAssembly::extrapolate(const Subset &moved, const std::vector<double> &change)
{
  Batches(moved.list())
      .for_each(
          [&](unsigned int node)
          {
            extrapolate_cell(node, scheme.layout.at(change, node));

            // One thread moves each face: that of its first cell, if that has moved.
            for (const unsigned int f : offline_data.cells[node].faces)
              if (const unsigned int first = offline_data.faces[f].cells[0];
                  (node == first || !moved.contains(first)) && faces[f].active)
                extrapolate_face(f, moved, change);
          });
}

void TableAssembly::extrapolate_face(unsigned int f, const Subset &moved,
                                     const std::vector<double> &change)
{
  const FaceGeometry &face = offline_data.faces[f];
  std::array<FaceNumber, 2> &moments = faces[f].moments;
  for (unsigned int side = 0; side < face.n_sides(); ++side)
    if (moved.contains(face.cells[side]))
    {
      const double *const by = scheme.layout.at(change, face.cells[side]);
      for (FaceNumber &moment : moments)
        moment.value += moment.change_along(side, by);
      if (form.published)
        symmetry[f].value += symmetry[f].change_along(side, by);
    }

  // The tangent of a vanishing outflow must not turn it into an inflow.
  if (!face.is_interior() && is_outflow(f) && discharge(f) < 0)
    moments[0].value = moments[1].value = 0;
}

/// A face belongs to its first cell, which is the same on all ranks.
void TableAssembly::share_fluxes()
{
  const auto moment = [&](unsigned int c, unsigned int k) -> double *
  {
    const FacesOfCell &own = offline_data.cells[c].faces;
    return k / 2 < own.count && offline_data.faces[own[k / 2]].side_of(c) == 0
               ? &faces[own[k / 2]].moments[k % 2].value
               : nullptr;
  };
  scheme.layout.exchange(
      2 * reference_cell(offline_data.mesh).most_sides,
      [&](unsigned int c, unsigned int k) { return moment(c, k) != nullptr ? *moment(c, k) : 0; },
      [&](unsigned int c, unsigned int k, double theirs)
      {
        if (moment(c, k) != nullptr)
          *moment(c, k) = theirs;
      });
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
