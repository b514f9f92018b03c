#include <dwe/discretization/square_messages.h>
#include <dwe/mesh/part.h>
#include <dwe/mesh/squares/squares.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
Bytes pack_squares(const Mesh &mesh, const Indices &cells)
{
  Packer pack;
  pack(cells.size());
  for (const unsigned int c : cells)
    pack(mesh.squares->cells[c], mesh.cells[c]);
  (mesh.subgrid ? mesh.subgrid->part(cells) : Subgrid()).pack(pack);
  return std::move(pack.bytes);
}

Mesh with_squares(Mesh mesh, const mpi::Messages<char> &packed)
{
  if (packed.empty())
    return mesh;
  std::vector<Square> squares = mesh.squares->cells;
  const auto subgrid = std::make_shared<Subgrid>(mesh.subgrid ? *mesh.subgrid : Subgrid());
  for (const auto &[rank, bytes] : packed)
  {
    Unpacker unpack(bytes);
    std::size_t count = 0;
    for (unpack(count); count > 0; --count)
      unpack(squares.emplace_back(), mesh.cells.emplace_back());
    subgrid->unpack(unpack);
  }
  squares.shrink_to_fit();
  mesh.cells.shrink_to_fit();
  Mesh result = mesh_of_squares(mesh.squares->layout, std::move(squares), std::move(mesh.cells));
  if (mesh.subgrid)
    result.subgrid = subgrid;
  return result;
}

Mesh gather_squares(const Mesh &mesh, const std::vector<Indices> &groups)
{
  Mesh all = mesh_of_squares(mesh.squares->layout, {}, {});
  if (mesh.subgrid)
  {
    const auto subgrid = std::make_shared<Subgrid>();
    subgrid->terrain = mesh.subgrid->terrain;
    all.subgrid = subgrid;
  }
  for (const Indices &cells : groups)
  {
    mpi::Messages<char> outgoing;
    outgoing[0] = pack_squares(mesh, cells);
    all = with_squares(std::move(all), mpi::some_to_some(std::move(outgoing), comm_of(mesh)));
  }
  return all;
}
} // namespace dwe
