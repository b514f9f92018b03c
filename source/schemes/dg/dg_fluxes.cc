#include <dwe/schemes/dg/dg_scheme.h>
#include <dwe/schemes/flow_fit.h>

#include <numeric>

namespace dwe
{
bool DgScheme::sum_fluxes(unsigned int node, double *sum) const
{
  bool active = cells[node].active;
  for (unsigned int i = 0; i < 3; ++i)
    sum[i] = active ? cell_term(node, i).value : 0;
  for (const unsigned int f : tables.cells[node].faces)
    if (faces[f].active)
    {
      active = true;
      for_each_part(node, f,
                    [&](unsigned int i, double factor, const FaceNumber &integral)
                    { sum[i] += factor * integral.value; });
    }
  return active;
}

void DgScheme::linearize_fluxes(unsigned int node, double weight, double *blocks) const
{
  const auto write = [&](const Lanes *rows, double *block)
  {
    for (unsigned int k = 0; k < 9; ++k)
      block[k] = weight * rows[k / 3][k % 3];
  };

  Lanes own[3]{};
  for (unsigned int i = 0; i < 3 && cells[node].active; ++i)
    own[i] = cell_term(node, i).d[0];
  double *next = blocks;
  for (const unsigned int f : tables.cells[node].faces)
  {
    const unsigned int side = tables.faces[f].cells[0] == node ? 0 : 1;
    Lanes other[3]{};
    if (faces[f].active)
      for_each_part(node, f,
                    [&](unsigned int i, double factor, const FaceNumber &integral)
                    {
                      own[i] += factor * integral.d[side];
                      other[i] += factor * integral.d[1 - side];
                    });
    if (tables.faces[f].interior())
      write(other, next += 9);
  }
  write(own, blocks);
  for (unsigned int k = 0; k < 9; ++k)
    blocks[k] += area[node] * unit_mass(node)[k];
}

void DgScheme::extrapolate_fluxes(unsigned int node, const double *change)
{
  const auto along = [&](const Lanes &derivatives)
  { return derivatives[0] * change[0] + derivatives[1] * change[1] + derivatives[2] * change[2]; };
  CellData &cell = cells[node];
  for (Dual<1> *const component : {&cell.flux.x, &cell.flux.y})
    component->value += along(component->d[0]);

  // For flow() alone. A film's tangent may reach zero.
  cell.conveyance.value += std::max(along(cell.conveyance.d[0]), -0.5 * cell.conveyance.value);
  for (const unsigned int f : tables.cells[node].faces)
  {
    if (!faces[f].active)
      continue;
    const unsigned int side = tables.faces[f].cells[0] == node ? 0 : 1;
    std::array<FaceNumber, 2> &moments = faces[f].moments;
    for (FaceNumber &moment : moments)
      moment.value += along(moment.d[side]);
    if (form.published)
      symmetry[f].value += along(symmetry[f].d[side]);

    // The tangent of a vanishing outflow must not turn it into an inflow.
    if (is_outflow(f) && moments[0].value + moments[1].value < 0)
      moments[0].value = moments[1].value = 0;
  }
}

/// A face belongs to its first cell, which is the same on all ranks.
void DgScheme::share_fluxes()
{
  halo.exchange(
      6,
      [&](unsigned int c, unsigned int k)
      { return faces[tables.cells[c].faces[k / 2]].moments[k % 2].value; },
      [&](unsigned int c, unsigned int k, double value)
      {
        if (const unsigned int f = tables.cells[c].faces[k / 2]; tables.faces[f].cells[0] == c)
          faces[f].moments[k % 2].value = value;
      });
}

void DgScheme::transfers(unsigned int node, std::vector<Transfer> &list) const
{
  list.clear();
  const auto term = [&](unsigned int i) { return cell_term(node, i).value; };
  if (cells[node].active)
    list.push_back({node, Mesh::no_boundary, {term(0), term(1), term(2)}, 0});
  for (const unsigned int f : tables.cells[node].faces)
  {
    if (!faces[f].active)
      continue;
    const Tables::Face &face = tables.faces[f];
    const bool is_first = face.cells[0] == node;
    const double discharge = faces[f].moments[0].value + faces[f].moments[1].value;
    Transfer transfer{
        face.cells[is_first ? 1 : 0], face.boundary, {}, is_first ? discharge : -discharge};
    for_each_part(node, f,
                  [&](unsigned int i, double factor, const FaceNumber &integral)
                  { transfer.moments[i] += factor * integral.value; });
    list.push_back(transfer);
  }
}

/// In a wet cell that is the cell term's. A cut cell's slope may be limited, or be a sliver's, so
/// its flow is fitted to the discharges through its faces, each over the conveyance of its deeper
/// side.
Point DgScheme::flow(unsigned int c) const
{
  const CellData &cell = cells[c];
  if (lowest(values(c)) >= 0 || !form.cut)
    return (-1 / (cell.conveyance.value + 1e-100)) * Point{cell.flux.x.value, cell.flux.y.value};
  FlowFit fit;
  for (const unsigned int f : tables.cells[c].faces)
  {
    const Tables::Face &face = tables.faces[f];
    double conveyance = cell.conveyance.value;
    for (unsigned int side = 0; side < (face.interior() ? 2 : 1); ++side)
    {
      const double *const corners = &v[3 * face.cells[side]];
      const Linear<double> depth{corners[face.corners[side][0]], corners[face.corners[side][1]]};
      conveyance = std::max(conveyance, dg::edge_conveyance(form, depth));
    }
    const auto &[first, last] = faces[f].moments;
    fit.add(face.normal, face.length * conveyance, faces[f].active ? first.value + last.value : 0);
  }
  return fit.flow();
}

std::vector<CellFlow> DgScheme::cell_flows() const
{
  std::vector<CellFlow> flows;
  for (const unsigned int c : active_cells.list())
    if (owned.contains(c))
      flows.push_back({patch.cells.global[c], flow(c)});
  return flows;
}

/// Diffusion matters where the water is not much shallower than its surface falls across the wet
/// part, and it is stiff where it reaches across that part within the stage.
std::optional<Scheme::Vertices> DgScheme::pond_vertices(unsigned int node, double weight) const
{
  const CellData &cell = cells[node];
  const Corners x = values(node);
  const Block<3> &mass = unit_mass(node);
  const double wet_area = area[node] * std::accumulate(mass.begin(), mass.end(), 0.0);
  if (!cell.active || weight * cell.diffusivity <= 0.1 * wet_area ||
      highest(x) * highest(x) <= 0.2 * wet_area * dot(cell.slope, cell.slope))
    return std::nullopt;

  // A dry corner goes with the deepest one: its own vertex may lie between two ponds.
  Vertices vertices = patch.mesh->cells[node].vertices;
  const unsigned int deepest = vertices[std::max_element(x.begin(), x.end()) - x.begin()];
  for (unsigned int i = 0; i < 3; ++i)
    vertices[i] = x[i] < 0 ? deepest : vertices[i];
  return vertices;
}
} // namespace dwe
