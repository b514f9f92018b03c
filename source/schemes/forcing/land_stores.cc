#include <dwe/schemes/forcing/land_stores.h>

namespace dwe
{
StateField LandStores::sheet_field()
{
  return {"solver/sheet", StateField::Place::unknowns(), TransferRule::amount_by_area()};
}

StateField LandStores::soil_field()
{
  return {"solver/soaked", StateField::Place::unknowns(), TransferRule::density()};
}

LandStores::LandStores(const Settings &settings, const NodeLayout &layout, State &state)
    : layout(layout)
{

  if (settings.infiltration.model != Settings::Infiltration::Model::none)
    soaked_depths = &state.field(soil_field());

  if (settings.rain && state.has_pools())
    sheet_volumes = &state.field(sheet_field());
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
    *layout.at(*sheet_volumes, node) += gains[node].sheet;
  sheet_volumes->update_ghost_values();
}
} // namespace dwe
