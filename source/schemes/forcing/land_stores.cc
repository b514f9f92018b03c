#include <dwe/schemes/forcing/land_stores.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
LandStores::LandStores(const Settings &settings, const NodeLayout &layout, State &state)
    : layout(layout)
{
  const StateField::Place place = StateField::Place::unknowns();
  if (settings.infiltration.model != Settings::Infiltration::Model::none)
    soaked_depths = &state.field({"solver/soaked", place, TransferRule::density()});

  // A rank without cells has no subgrid, but must have the same fields as the others.
  if (settings.rain && mpi::any(state.mesh()->subgrid != nullptr, layout.comm))
  {
    const auto room = [](const Mesh &mesh, unsigned int cell, double /*volume*/)
    { return mesh.area(cell) * mesh.subgrid->detention(cell).volume; };
    sheet_volumes = &state.field({sheet_name, place, TransferRule::amount_by_area()});
    hollow_volumes = &state.field({hollows_name, place, TransferRule::amount(room)});
  }
  if (soaked_depths != nullptr || sheet_volumes != nullptr)
    gains.resize(layout.n_owned);
}

void LandStores::accept(const Indices &nodes, const std::vector<double> &rain_depths)
{
  if (soaked_depths != nullptr)
    for (const unsigned int node : nodes)
      for (unsigned int i = layout.block * node; i < layout.block * (node + 1); ++i)
        soaked_depths->local_element(i) +=
            rain_depths.empty() ? gains[node].soaked : rain_depths[i];
  if (sheet_volumes == nullptr)
    return;
  for (const unsigned int node : nodes)
  {
    *layout.at(*sheet_volumes, node) += gains[node].sheet;
    *layout.at(*hollow_volumes, node) += gains[node].hollows;
  }
  sheet_volumes->update_ghost_values();
  hollow_volumes->update_ghost_values();
}
} // namespace dwe
