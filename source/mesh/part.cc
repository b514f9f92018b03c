#include <dwe/base/mpi.h>
#include <dwe/mesh/part.h>
#include <dwe/mesh/squares/squares.h>

namespace dwe
{
namespace
{
Box bounds_of_first(const Mesh &mesh, unsigned int n_cells)
{
  Box all{{HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL}};
  for (unsigned int c = 0; c < n_cells; ++c)
  {
    const Box box = cell_bounds(mesh, c);
    all = {{std::min(all.lower.x, box.lower.x), std::min(all.lower.y, box.lower.y)},
           {std::max(all.upper.x, box.upper.x), std::max(all.upper.y, box.upper.y)}};
  }
  return all;
}
} // namespace

std::uint64_t key_of(const Mesh &mesh, unsigned int cell)
{
  return tiling(mesh).key(mesh, cell);
}

CellsByKey::CellsByKey(const Mesh &mesh) : cells(mesh.cells.size())
{
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
    cells[key_of(mesh, c)] = c;
}

unsigned int CellsByKey::operator()(double key) const
{
  const auto found =
      key >= 0 && key < 0x1p53 ? cells.find(static_cast<std::uint64_t>(key)) : cells.end();
  return found != cells.end() ? found->second : no_index;
}

Box owned_bounds(const Mesh &mesh)
{
  return bounds_of_first(mesh, n_owned_cells(mesh));
}

std::shared_ptr<const MeshPart> describe_part(const Mesh &mesh, unsigned int n_owned,
                                              Indices whole_index, MPI_Comm comm)
{
  const auto part = std::make_shared<MeshPart>();
  part->comm = comm;
  part->n_owned = n_owned;
  part->whole_index = std::move(whole_index);
  part->n_cells = mpi::sum(std::size_t{n_owned}, comm);
  for (unsigned int c = 0; c < n_owned; ++c)
    part->area += mesh.area(c);
  part->area = mpi::sum(part->area, comm);
  const Box own = bounds_of_first(mesh, n_owned);
  part->extent = {{mpi::min(own.lower.x, comm), mpi::min(own.lower.y, comm)},
                  {mpi::max(own.upper.x, comm), mpi::max(own.upper.y, comm)}};
  return part;
}
} // namespace dwe
