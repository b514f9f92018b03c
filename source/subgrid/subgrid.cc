#include <dwe/mesh/geometry/planar.h>
#include <dwe/mesh/squares/triangles.h>
#include <dwe/subgrid/subgrid.h>

#include <cstring>

namespace dwe
{
namespace
{
/// Calls visit() on each member, which is plain data or a list of samples.
template <typename Cell, typename Visit>
void visit_cell(Cell &cell, const Visit &visit)
{
  visit(cell.bed);
  visit(cell.relief);
  visit(cell.detention);
  visit(cell.sides);
  visit(cell.is_bank);
  visit(cell.crests);
  visit(cell.lows);
}

template <typename Whole, typename Visit>
void visit_finite_volumes(Whole &subgrid, const Visit &visit)
{
  for (auto &links : subgrid.links)
  {
    for (auto &profile : links.profiles)
      visit(profile);
    visit(links.crests);
    visit(links.owners);
  }
  for (auto &vertex : subgrid.vertices)
  {
    visit(vertex.bed);
    visit(vertex.area);
    visit(vertex.relief);
    visit(vertex.detention);
  }
}

struct Writer
{
  Packer &pack;

  template <typename T>
  void operator()(const T &value) const
  {
    pack(value);
  }

  void operator()(const Relief &relief) const { pack(relief.samples()); }
};

struct Reader
{
  Unpacker &unpack;

  template <typename T>
  void operator()(T &value) const
  {
    unpack(value);
  }

  void operator()(Relief &relief) const
  {
    std::vector<Sample> samples;
    unpack(samples);
    relief = Relief(samples);
  }
};

/// The lowest ground at a corner of a square, at the middle of a side, or at its centre.
double low_at(const FineCell &square, BoundaryPoint point)
{
  if (point == SquareTriangles::centre)
    return *std::min_element(square.lows.begin(), square.lows.end());
  const unsigned int k = point - first_of_square;
  return std::min(square.lows[k / 2], square.lows[(k + 1) / 2 % 4]);
}
} // namespace

Subgrid Subgrid::part(const Indices &its_cells, const Indices &its_vertices) const
{
  Subgrid result;
  for (const unsigned int c : its_cells)
  {
    result.cells.push_back(cells[c]);
    if (!links.empty())
      result.links.push_back(links[c]);
  }
  for (std::size_t k = 0; k < its_vertices.size() && !vertices.empty(); ++k)
    result.vertices.push_back(vertices[its_vertices[k]]);
  for (const unsigned int node : lost_hollows.empty() ? Indices()
                                 : vertices.empty()   ? its_cells
                                                      : its_vertices)
    result.lost_hollows.push_back(lost_hollows[node]);
  return result;
}

void Subgrid::pack(Packer &pack) const
{
  const Writer write{pack};
  pack(cells.size(), links.size(), vertices.size(), lost_hollows);
  for (const auto &cell : cells)
    visit_cell(*cell, write);
  visit_finite_volumes(*this, write);
}

Subgrid Subgrid::unpack(Unpacker &unpack)
{
  const Reader read{unpack};
  std::array<std::size_t, 3> sizes{};
  Subgrid result;
  unpack(sizes, result.lost_hollows);
  for (std::size_t c = 0; c < sizes[0]; ++c)
  {
    const auto cell = std::make_shared<FineCell>();
    visit_cell(*cell, read);
    result.cells.push_back(cell);
  }
  result.links.resize(sizes[1]);
  result.vertices.resize(sizes[2]);
  visit_finite_volumes(result, read);
  return result;
}

Mesh with_lowest_beds(const Mesh &mesh)
{
  Mesh result = mesh;
  result.subgrid = nullptr;
  for (unsigned int c = 0; c < mesh.cells.size() && mesh.subgrid; ++c)
    std::copy_n(mesh.subgrid->cells[c]->lows.begin(), 3, result.cells[c].bed.begin());
  return result;
}

std::shared_ptr<const Subgrid> subgrid_of(const SquareTriangles &triangles, const Mesh &squares)
{
  const auto result = std::make_shared<Subgrid>();
  result->terrain = squares.subgrid->terrain;
  result->twins = triangles.twins;
  for (unsigned int c = 0; c < squares.cells.size(); ++c)
    for (unsigned int t = triangles.first[c]; t < triangles.first[c + 1]; ++t)
    {
      const FineCell &square = *squares.subgrid->cells[c];
      std::vector<Sample> samples = square.relief.samples();
      for (Sample &sample : samples)
      {
        const Corners lambda = barycentric(triangles.mesh, t, squares.point(c, sample.lambda()));
        sample.second = float(lambda[1]);
        sample.third = float(lambda[2]);
      }
      const auto cell = std::make_shared<FineCell>();
      cell->bed = triangles.mesh.cells[t].bed;
      cell->relief = Relief(samples);
      cell->detention = square.detention;
      for (unsigned int i = 0; i < 3; ++i)
        cell->lows[i] = low_at(square, triangles.corners[t][i]);
      result->cells.push_back(cell);
    }
  return result;
}
} // namespace dwe
