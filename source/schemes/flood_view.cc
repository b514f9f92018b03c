#include <dwe/base/threads.h>
#include <dwe/mesh/part.h>
#include <dwe/schemes/fine_flood.h>
#include <dwe/schemes/flood_view.h>

namespace dwe
{
namespace
{
const StateField flow_field{"solver/flow", StateField::Place::cells(2), TransferRule::reset()},
    drive_field{"solver/drive", StateField::Place::cells(2), TransferRule::reset()};

Point point_of(const GhostedVector *field, unsigned int cell)
{
  return field != nullptr ? Point{field->begin()[2 * cell], field->begin()[2 * cell + 1]} : Point{};
}

void remember(const Point &point, unsigned int cell, GhostedVector &field)
{
  field.begin()[2 * cell] = point.x;
  field.begin()[2 * cell + 1] = point.y;
}

void show_all(const Problem &problem, const Space &space, const State &state, Flood &flood)
{
  const Mesh &mesh = *state.mesh();
  flood.law = problem.law;
  flood.signed_depth =
      problem.settings.discretization.scheme == Settings::Discretization::Scheme::dg;
  flood.fine.clear();
  space.present_all(state, flood);
  flood.flow.assign(flood.v.size(), {});
  const GhostedVector *const flows = state.find(flow_field.name), *const drives =
                                                                      state.find(drive_field.name);
  for (unsigned int c = 0; c < n_owned_cells(mesh); ++c)
  {
    flood.flow[c] = point_of(flows, c);
    if (mesh.subgrid)
      flood.fine[c].drive = point_of(drives, c);
  }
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
      drives(mpi::any(state.mesh()->subgrid != nullptr, scheme.layout.comm)
                 ? &state.field(drive_field)
                 : nullptr)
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
  const unsigned int n_owned = n_owned_cells(*flood.mesh);
  const auto keep = [&](unsigned int cell)
  {
    if (cell < n_owned)
      remember(flood.flow[cell], cell, flows);
    if (cell < n_owned && drives != nullptr)
      remember(flood.fine[cell].drive, cell, *drives);
  };
  for (const unsigned int cell : flood.changed)
  {
    flood.flow[cell] = {};
    if (drives != nullptr)
      flood.fine[cell].drive = {};
    keep(cell);
  }
  constexpr std::size_t cells_a_task = 200; // Fewer take less time than handing them over.
  parallel_for_each(scheme.assembly->cell_flows(), cells_a_task,
                    [&](const CellFlow &entry)
                    {
                      if (drives != nullptr)
                        set_drive(entry.cell, entry.flow, flood);
                      else
                        flood.flow[entry.cell] = entry.flow;
                      keep(entry.cell);
                    });
  update_ghost_flows();
}

void FloodView::update_ghost_flows()
{
  const auto entry = [&](unsigned int cell, unsigned int k) -> double &
  {
    Point &point = k < 2 ? flood.flow[cell] : flood.fine[cell].drive;
    return k % 2 == 0 ? point.x : point.y;
  };
  scheme.offline_data.cell_layout.exchange(drives != nullptr ? 4 : 2, entry,
                                           [&](unsigned int ghost, unsigned int k, double value)
                                           { entry(ghost, k) = value; });
}
} // namespace dwe
