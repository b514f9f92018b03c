#include <dwe/schemes/square_flood.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
namespace
{
std::shared_ptr<const SquareTriangles> triangles_of(const Mesh &squares)
{
  auto triangles = std::make_shared<SquareTriangles>(squares);
  if (squares.subgrid)
    triangles->mesh.subgrid = subgrid_of(*triangles, squares);
  return triangles;
}
} // namespace

FloodOnTriangles::FloodOnTriangles(const Mesh &squares) : triangles(triangles_of(squares)) {}

void FloodOnTriangles::show(const Flood &on_squares, Flood &flood) const
{
  const bool is_new = flood.mesh.get() != &triangles->mesh;
  const std::size_t n = triangles->mesh.cells.size();
  flood.mesh = {triangles, &triangles->mesh};
  flood.law = on_squares.law;
  flood.time = on_squares.time;
  flood.signed_depth = on_squares.signed_depth;
  flood.v.resize(n);
  flood.flow.resize(on_squares.flow.empty() ? 0 : n);
  flood.fine.resize(on_squares.fine.empty() ? 0 : n);
  flood.pools.resize(on_squares.pools.size());
  flood.changed.clear();
  for (std::size_t k = 0; k < (is_new ? on_squares.v.size() : on_squares.changed.size()); ++k)
    for (unsigned int c = is_new ? k : on_squares.changed[k], t = triangles->first[c];
         t < triangles->first[c + 1]; ++t)
    {
      flood.changed.push_back(t);
      flood.v[t] = on_inlay(on_squares.v[c], triangles->inlay(t));
      if (!flood.flow.empty())
        flood.flow[t] = on_squares.flow[c];
      if (flood.fine.empty())
        continue;
      for (const unsigned int pool : pools_of(*on_squares.mesh, c))
        flood.pools[pool] = on_squares.pools[pool];
      flood.fine[t] = on_squares.fine[c];
      flood.fine[t].surface = on_inlay(on_squares.fine[c].surface, triangles->inlay(t));
    }
}
} // namespace dwe
