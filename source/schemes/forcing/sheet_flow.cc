#include <dwe/schemes/forcing/sheet_flow.h>

namespace dwe
{
WetGround::WetGround(const Mesh &mesh, const NodeLayout &layout)
    : subgrid(*mesh.subgrid), layout(layout), wet_shares(layout.n_unknowns()),
      water_shares(layout.n_unknowns(), 1.0 / layout.block),
      whole_moments(layout.block > 1 ? layout.n_nodes : 0)
{
}

void WetGround::update(unsigned int node, const GhostedVector &solution)
{
  const double *const v = layout.at(solution, node);
  if (layout.block == 1)
  {
    wet_shares[node] = std::min(1.0, subgrid.vertices[node].relief.water({*v, *v, *v}).slope);
    return;
  }
  const Relief &relief = subgrid.cells[node]->relief;
  Corners &all = whole_moments[node];
  if (all == Corners{})
  {
    constexpr double above_all = 1e9;
    all = relief.wet_moments({above_all, above_all, above_all});
  }
  const Corners wet = relief.wet_moments(load<3>(v));
  store<3>(total(wet) > 0 ? scaled(wet, 1 / total(wet))
                          : relief.deepest_sample(load<3>(v)).lambda(),
           layout.at(water_shares, node));
  for (unsigned int i = 0; i < 3; ++i)
    layout.at(wet_shares, node)[i] = wet[i] / all[i];
}

SheetFlow::SheetFlow(const Situation &now, const Detention &detention, double alpha)
{
  const double volume = std::max(0.0, now.volume);
  if (volume == 0 && now.inflow == 0)
    return;

  // The rate is Q / V. A store that drains a thousand times within the step is as good as empty.
  const double fastest = 1000 / now.step;
  const auto rate_at = [&](double stored)
  {
    const double full = now.dry_area * detention.sheet;
    return full > 0 ? std::min(fastest, now.dry_area / full * std::pow(stored / full, alpha - 1))
                    : fastest;
  };

  // With the rate frozen the reservoir is linear, and has an exact solution.
  const double net = now.inflow - now.demand;
  const auto advance = [&](double stored, double rate, double time)
  {
    const double fade = rate * time;
    return stored + (net - rate * stored) * time * (fade > 1e-8 ? -std::expm1(-fade) / fade : 1);
  };
  constexpr int parts = 4;
  const double part = now.step / parts;
  double stored = volume, lost = 0;
  for (int k = 0; k < parts; ++k)
  {
    const double middle =
        std::max(0.0, advance(stored, rate_at(stored + std::max(0.0, net) * part / 4), part / 2));
    const double next = advance(stored, rate_at(middle), part);
    lost += std::max(0.0, now.demand * part + std::min(0.0, next));
    stored = std::max(0.0, next);
  }

  lost = std::min(lost, volume);
  const double released = std::max(0.0, volume + now.inflow * now.step - lost - stored);
  met = now.demand > 0 ? lost / (now.demand * now.step) : 0;
  from_store = std::min(released, volume - lost) / now.step;
  passed =
      now.inflow > 0 ? std::clamp((released / now.step - from_store) / now.inflow, 0.0, 1.0) : 1;
  trend = std::clamp(0.5 * (rate_at(stored) * stored - rate_at(volume) * volume), -from_store,
                     from_store);
}
} // namespace dwe
