#include <dwe/schemes/forcing/forcing.h>

// The part of Forcing that falls on all ground: rain, evaporation and infiltration.
namespace dwe
{
/// In m³/s. @p even_rain is the intensity, if that is the same everywhere.
double Forcing::rain_on(unsigned int unknown, double even_rain, double supply_time) const
{
  return areas[unknown] *
         (points.empty() ? even_rain : settings.rain->value(points[unknown], supply_time));
}

void Forcing::plan_detention(const GhostedVector &sheet, const GhostedVector &hollows)
{
  const Subgrid &subgrid = *offline_data.mesh.subgrid;
  const double step = step_end - step_start, middle = step_start + step / 2;
  const double even_rain = points.empty() ? supply(*settings.rain, {}, middle) : 0;
  for (unsigned int node = 0; node < layout.n_owned; ++node)
  {
    double area = 0, runoff = 0;
    Losses on_dry_ground;
    SheetFlow::Situation now{layout.total(sheet, node), 0, 0, 0, step};
    for (unsigned int unknown = layout.block * node; unknown < layout.block * (node + 1); ++unknown)
    {
      const double dry = 1 - wet_ground->wet_share(unknown),
                   rain = rain_on(unknown, even_rain, middle);
      const double excess =
          std::max(0.0, rain) - (soils.empty() ? 0 : areas[unknown] * capacity[unknown]);
      area += areas[unknown];
      runoff += std::max(0.0, excess);
      now.dry_area += dry * areas[unknown];
      now.inflow += dry * std::max(0.0, excess);
      on_dry_ground.soil += dry * std::max(0.0, -excess);
      on_dry_ground.air += dry * std::max(0.0, -rain);
    }
    now.demand = on_dry_ground.soil + on_dry_ground.air;

    const Detention &detention = subgrid.detention(node);
    Detained &plan = detained[node] = {};
    plan.sheet = SheetFlow(now, detention, sheet_law.alpha);
    plan.from_sheet = {plan.sheet.met * on_dry_ground.soil, plan.sheet.met * on_dry_ground.air};

    // The hollows fill as fast as the rain on their catchment brings water.
    const double held = std::max(0.0, layout.total(hollows, node)),
                 room = subgrid.lost_hollows[node];
    plan.overflow = std::max(0.0, held - area * room) / step;
    if (room > 0)
      plan.into_hollows = std::clamp((area * room - held) / step, 0.0,
                                     runoff * detention.catchment * room / detention.volume);
    if (now.demand > 0)
    {
      const double met = std::min((1 - plan.sheet.met) * detention.area,
                                  (held / step - plan.overflow) / now.demand);
      plan.from_hollows = {met * on_dry_ground.soil, met * on_dry_ground.air};
    }
  }
}

void Forcing::add_rain_and_infiltration(double supply_time)
{
  const double even_rain =
      settings.rain && points.empty() ? supply(*settings.rain, {}, supply_time) : 0;
  for (unsigned int node = 0; node < layout.n_owned && !areas.empty(); ++node)
  {
    Corners runoff{};
    for (unsigned int i = 0; i < layout.block; ++i)
    {
      const unsigned int unknown = layout.block * node + i;
      const double wet = wet_ground ? wet_ground->wet_share(unknown) : 1;
      const double rain = rain_on(unknown, even_rain, supply_time);
      if (rain != 0)
        loads.push_back({unknown, terms.rain, std::max(0.0, rain), wet * std::max(0.0, -rain)});
      runoff[i] = std::max(0.0, rain);
      if (soils.empty() || capacity[unknown] == 0)
        continue;

      // The soil takes the rain first, so light rain leaves the ground exactly dry.
      const double greatest_intake = areas[unknown] * capacity[unknown];
      const double from_rain = std::clamp(rain, 0.0, greatest_intake);
      loads.push_back(
          {unknown, terms.infiltration, -from_rain, wet * (greatest_intake - from_rain)});
      runoff[i] -= from_rain;
    }
    if (!detained.empty())
      add_detention(node, runoff, supply_time);
  }
}

/// The sheet takes the @p runoff that falls on dry ground, and gives its own to the node's water.
void Forcing::add_detention(unsigned int node, const Corners &runoff, double supply_time)
{
  const unsigned int first = layout.block * node;
  Corners intake{};
  for (unsigned int i = 0; i < layout.block; ++i)
    intake[i] = (1 - wet_ground->wet_share(first + i)) * runoff[i];

  const Detained &plan = detained[node];
  const double share =
      step_end > step_start ? (supply_time - step_start) / (step_end - step_start) : 0;
  const double outflow = plan.sheet.outflow(share, total(intake));
  const double part = 1.0 / layout.block;
  for (unsigned int unknown = first; unknown < first + layout.block; ++unknown)
  {
    const auto add_load = [&](unsigned int term, double its_gain, double its_demand)
    {
      if (its_gain != 0 || its_demand != 0)
        loads.push_back({unknown, term, its_gain, its_demand});
    };

    // What the stores lose passes through the node, so that the balance books it.
    const auto &[sheet, hollows] = std::pair(plan.from_sheet, plan.from_hollows);
    const double here = wet_ground->share_of_water(unknown);
    add_load(terms.sheet,
             here * outflow - intake[unknown - first] + part * (sheet.soil + sheet.air), 0);
    add_load(terms.hollows, here * plan.overflow + part * (hollows.soil + hollows.air),
             here * plan.into_hollows);
    add_load(terms.infiltration, -part * (sheet.soil + hollows.soil), 0);
    add_load(terms.rain, -part * (sheet.air + hollows.air), 0);
  }
}
} // namespace dwe
