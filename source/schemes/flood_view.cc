#include <dwe/base/threads.h>
#include <dwe/mesh/part.h>
#include <dwe/schemes/fine_flood.h>
#include <dwe/schemes/flood_view.h>

namespace dwe
{
namespace
{
const StateField flow_field{"solver/flow", StateField::Place::cells(2), TransferRule::reset()};

Point point_of(const GhostedVector *field, unsigned int cell)
{
  return field != nullptr ? Point{field->begin()[2 * cell], field->begin()[2 * cell + 1]} : Point{};
}

void remember(const Point &point, unsigned int cell, GhostedVector &field)
{
  field.begin()[2 * cell] = point.x;
  field.begin()[2 * cell + 1] = point.y;
}

/// Gives the pools of these cells the drives that the state has.
void show_drives(const GhostedVector &drives, const Indices &cells, Flood &flood)
{
  for (const unsigned int c : cells)
  {
    for (const unsigned int pool : pools_of(*flood.mesh, c))
      flood.pools[pool].drive = {drives.begin()[3 * pool], drives.begin()[3 * pool + 1]};
    set_cell_drive(c, flood);
  }
}

void show_all(const Problem &problem, const Space &space, const State &state, Flood &flood)
{
  const Mesh &mesh = *state.mesh();
  flood.law = problem.law;
  flood.signed_depth =
      problem.settings.discretization.scheme == Settings::Discretization::Scheme::dg;
  flood.fine.clear();
  flood.pools.clear();
  space.present_all(state, flood);
  flood.flow.assign(flood.v.size(), {});
  const GhostedVector *const flows = state.find(flow_field.name);
  for (unsigned int c = 0; c < n_owned_cells(mesh); ++c)
    flood.flow[c] = point_of(flows, c);
  if (const GhostedVector *const drives = state.find(drive_field().name))
    show_drives(*drives, flood.changed, flood);
}
} // namespace

Flood flood_of(const Problem &problem, const State &state, double time)
{
  Flood flood;
  flood.time = time;
  show_all(problem, *make_space(problem, *state.mesh()), state, flood);

  // Before the first step there are no flows, and Flood::velocity() applies the friction law.
  if (state.find(flow_field.name) == nullptr)
    flood.flow.clear();
  return flood;
}

FloodView::FloodView(const Scheme &scheme, State &state, Flood &flood)
    : scheme(scheme), state(state), flood(flood), space(make_space(scheme.problem, *state.mesh())),
      flows(state.field(flow_field)),
      drives(state.has_pools() ? &state.field(drive_field()) : nullptr)
{
  show_all(scheme.problem, *space, state, flood);
  const bool remembers = std::any_of(flows.begin(), flows.end(), [](double x) { return x != 0; });
  mpi::any(remembers, scheme.layout.comm) ? update_ghost_flows() : update_flows();
}

void FloodView::update(Indices changed)
{
  state.solution().update_ghost_values();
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
  update_flows();
}

void FloodView::update_flows()
{
  for (const unsigned int cell : flood.changed)
    flood.flow[cell] = {};
  const std::vector<CellFlow> found = scheme.assembly->cell_flows();
  if (drives != nullptr)
    update_drives(found);
  else
    for (const CellFlow &entry : found)
      flood.flow[entry.cell] = entry.flow;
  const auto keep = [&](unsigned int cell)
  {
    if (cell < n_owned_cells(*flood.mesh))
      remember(flood.flow[cell], cell, flows);
  };
  std::for_each(flood.changed.begin(), flood.changed.end(), keep);
  for (const CellFlow &entry : found)
    keep(cell_of(*flood.mesh, entry.cell));
  update_ghost_flows();
}

/// The flows @p of_pools are ascending.
void FloodView::update_drives(const std::vector<CellFlow> &of_pools)
{
  const Mesh &mesh = *flood.mesh;
  for (const unsigned int cell : flood.changed)
    std::fill_n(drives->begin() + 3 * first_pool_of(mesh, cell), 3 * pools_of(mesh, cell).size(),
                0);
  Indices moving;
  for (const CellFlow &entry : of_pools)
  {
    const unsigned int cell = cell_of(mesh, entry.cell);
    if (moving.empty() || moving.back() != cell)
      flood.flow[moving.emplace_back(cell)] = {};
    flood.flow[cell] = flood.flow[cell] + entry.discharge;
    store<3>({entry.flow.x, entry.flow.y, 0}, drives->begin() + 3 * entry.cell);
  }
  drives->update_ghost_values();
  show_drives(*drives, flood.changed, flood);
  constexpr std::size_t cells_a_task = 200; // Fewer take less time than handing them over.
  parallel_for_each(moving, cells_a_task,
                    [&](unsigned int cell)
                    { flood.flow[cell] = flow_for(flood, cell, flood.flow[cell]); });
}

void FloodView::update_ghost_flows()
{
  const auto entry = [&](unsigned int cell, unsigned int k) -> double &
  { return k == 0 ? flood.flow[cell].x : flood.flow[cell].y; };
  scheme.offline_data.cell_layout.exchange(
      2, entry, [&](unsigned int ghost, unsigned int k, double value) { entry(ghost, k) = value; });
}
} // namespace dwe
