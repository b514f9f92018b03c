#include <dwe/base/mpi.h>
#include <dwe/mesh/part.h>
#include <dwe/output/whole_view.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
void WholeView::move_to(std::shared_ptr<const Mesh> mesh)
{
  const std::size_t n = mesh ? mesh->cells.size() : 0;
  gathered = &now.flood;
  show = [] {};
  if (n > 0 && mesh->squares)
  {
    gathered = &on_squares;
    show = [this, triangles = FloodOnTriangles(*mesh)] { triangles.show(on_squares, now.flood); };
  }
  Flood &flood = *gathered;
  flood.v.resize(n);
  flood.flow.resize(n);
  flood.fine.resize(n > 0 && mesh->subgrid ? n : 0);
  flood.pools.resize(flood.fine.empty() ? 0 : n_pools(*mesh));
  flood.mesh = n > 0 ? std::move(mesh) : nullptr;
}

void WholeView::update(Snapshot &part)
{
  struct Entry
  {
    unsigned int cell;
    Corners v;
    Point flow;
    Flood::Fine fine;
  };
  const Mesh &mesh = *part.flood.mesh;
  std::vector<Entry> entries;
  for (const unsigned int c : part.flood.changed)
    if (c < n_owned_cells(mesh))
      entries.push_back({whole_index_of(mesh, c), part.flood.v[c], part.flood.flow[c],
                         mesh.subgrid ? part.flood.fine[c] : Flood::Fine()});

  struct PoolEntry
  {
    unsigned int pool;
    Flood::Fine water;
  };
  std::vector<PoolEntry> pool_entries;
  for (const unsigned int c : part.flood.changed)
    if (c < n_owned_cells(mesh) && mesh.subgrid)
      for (const unsigned int pool : pools_of(mesh, c))
        pool_entries.push_back({whole_index_of_pool(mesh, pool), part.flood.pools[pool]});

  // All but the flood is copied.
  Flood own = std::move(part.flood), shown = std::move(now.flood);
  part.flood = {};
  now = part;
  part.flood = std::move(own);
  now.flood = std::move(shown);

  Flood &flood = *gathered;
  flood.law = part.flood.law;
  flood.time = part.flood.time;
  flood.signed_depth = part.flood.signed_depth;
  flood.changed.clear();
  for (const Entry &entry : mpi::gather(std::move(entries), comm_of(mesh)))
  {
    flood.changed.push_back(entry.cell);
    flood.v[entry.cell] = entry.v;
    flood.flow[entry.cell] = entry.flow;
    if (mesh.subgrid)
      flood.fine[entry.cell] = entry.fine;
  }
  for (const PoolEntry &entry : mpi::gather(std::move(pool_entries), comm_of(mesh)))
    flood.pools[entry.pool] = entry.water;
  std::sort(flood.changed.begin(), flood.changed.end());
  show();
}
} // namespace dwe
