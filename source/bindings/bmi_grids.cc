#include <dwe/bindings/bmi_model.h>

#include <algorithm>

// The grids of BmiModel.
namespace dwe
{
namespace
{
[[noreturn]] void refuse(const std::string &what)
{
  throw InputError({}, "the model's grids have no " + what,
                   "They are triangles and points in the plane.");
}
} // namespace

BmiModel::Grid BmiModel::grid_of(const Mesh &mesh)
{
  Grid grid{"unstructured", mesh.vertices};
  std::map<std::pair<int, int>, int> edges;
  for (const Mesh::Cell &cell : mesh.cells)
    for (unsigned int i = 0; i < 3; ++i)
    {
      const int tail = int(cell.vertices[i]), head = int(cell.vertices[(i + 1) % 3]);
      const auto [edge, is_new] = edges.try_emplace(std::minmax(tail, head), int(edges.size()));
      if (is_new)
        grid.edge_nodes.insert(grid.edge_nodes.end(), {tail, head});
      grid.face_edges.push_back(edge->second);
      grid.face_nodes.push_back(tail);
    }
  return grid;
}

const BmiModel::Grid &BmiModel::grid_at(int grid) const
{
  if (grid < 0 || std::size_t(grid) >= grids.size())
    throw InputError({}, "there is no grid " + std::to_string(grid),
                     "Ask a variable for its grid.");
  return grids[grid];
}

int BmiModel::GetGridRank(int grid)
{
  return grid_at(grid).type == "scalar" ? 0 : 2;
}
int BmiModel::GetGridSize(int grid)
{
  return GetGridNodeCount(grid);
}
std::string BmiModel::GetGridType(int grid)
{
  return grid_at(grid).type;
}
void BmiModel::GetGridShape(int /*grid*/, int * /*shape*/)
{
  refuse("shape");
}
void BmiModel::GetGridSpacing(int /*grid*/, double * /*spacing*/)
{
  refuse("spacing");
}
void BmiModel::GetGridOrigin(int /*grid*/, double * /*origin*/)
{
  refuse("origin");
}

void BmiModel::GetGridX(int grid, double *x)
{
  for (const Point &node : grid_at(grid).nodes)
    *x++ = node.x;
}

void BmiModel::GetGridY(int grid, double *y)
{
  for (const Point &node : grid_at(grid).nodes)
    *y++ = node.y;
}

void BmiModel::GetGridZ(int /*grid*/, double * /*z*/)
{
  refuse("z");
}
int BmiModel::GetGridNodeCount(int grid)
{
  return int(grid_at(grid).nodes.size());
}
int BmiModel::GetGridEdgeCount(int grid)
{
  return int(grid_at(grid).edge_nodes.size() / 2);
}
int BmiModel::GetGridFaceCount(int grid)
{
  return int(grid_at(grid).face_nodes.size() / 3);
}

void BmiModel::GetGridEdgeNodes(int grid, int *nodes)
{
  std::copy(grid_at(grid).edge_nodes.begin(), grid_at(grid).edge_nodes.end(), nodes);
}

void BmiModel::GetGridFaceEdges(int grid, int *edges)
{
  std::copy(grid_at(grid).face_edges.begin(), grid_at(grid).face_edges.end(), edges);
}

void BmiModel::GetGridFaceNodes(int grid, int *nodes)
{
  std::copy(grid_at(grid).face_nodes.begin(), grid_at(grid).face_nodes.end(), nodes);
}

void BmiModel::GetGridNodesPerFace(int grid, int *counts)
{
  std::fill_n(counts, GetGridFaceCount(grid), 3);
}
} // namespace dwe
