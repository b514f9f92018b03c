#include <dwe/base/subset.h>
#include <dwe/base/threads.h>
#include <dwe/schemes/fine_flood.h>
#include <dwe/simulation/local_view.h>

namespace dwe
{
LocalView::LocalView(const Scheme &scheme, std::shared_ptr<const Mesh> its_mesh)
    : scheme(scheme), mesh(std::move(its_mesh)), space(make_space(scheme.problem, *mesh))
{
}

void LocalView::show(const State &state, const std::vector<CellMemory> *memory, Flood &flood) const
{
  flood.law = scheme.problem.law;
  flood.signed_depth = !scheme.keeps_depth_positive;
  flood.fine.clear();
  space->present_all(mesh, state, flood);
  flood.flow.assign(flood.v.size(), {});
  if (memory == nullptr)
    return update_flows(flood);
  for (unsigned int c = 0; c < memory->size(); ++c)
  {
    flood.flow[c] = (*memory)[c].flow;
    if (mesh->subgrid)
      flood.fine[c].drive = (*memory)[c].drive;
  }
  update_ghost_flows(flood);
}

void LocalView::update(const State &state, Indices changed, Flood &flood) const
{
  state.solution.update_ghost_values();
  if (mesh->subgrid && scheme.problem.settings.rain)
  {
    state.sheet.update_ghost_values();
    state.hollows.update_ghost_values();
  }
  const auto own_end = std::ptrdiff_t(changed.size());
  scheme.layout.exchange(
      1,
      [&](unsigned int node, unsigned int)
      { return std::binary_search(changed.begin(), changed.begin() + own_end, node) ? 1 : 0; },
      [&](unsigned int ghost, unsigned int, double has_changed)
      {
        if (has_changed != 0)
          changed.push_back(ghost);
      });
  space->present(state, changed, flood);
  update_flows(flood);
}

void LocalView::update_flows(Flood &flood) const
{
  for (const unsigned int cell : flood.changed)
  {
    flood.flow[cell] = {};
    if (mesh->subgrid)
      flood.fine[cell].drive = {};
  }
  constexpr std::size_t cells_a_task = 200; // Fewer take less time than handing them over.
  parallel_for_each(scheme.assembly->cell_flows(), cells_a_task,
                    [&](const CellFlow &entry)
                    {
                      if (mesh->subgrid)
                        set_drive(entry.cell, entry.flow, flood);
                      else
                        flood.flow[entry.cell] = entry.flow;
                    });
  update_ghost_flows(flood);
}

void LocalView::update_ghost_flows(Flood &flood) const
{
  const auto entry = [&](unsigned int cell, unsigned int k) -> double &
  {
    Point &point = k < 2 ? flood.flow[cell] : flood.fine[cell].drive;
    return k % 2 == 0 ? point.x : point.y;
  };
  scheme.offline_data.cell_layout.exchange(mesh->subgrid ? 4 : 2, entry,
                                           [&](unsigned int ghost, unsigned int k, double value)
                                           { entry(ghost, k) = value; });
}
} // namespace dwe
