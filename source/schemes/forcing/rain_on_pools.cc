// The part of Forcing that divides the weather between a pool's water and its dry ground.
#include <dwe/schemes/forcing/forcing.h>

#include <algorithm>

namespace dwe
{
/// The three unknowns of a pool stand for the same ground.
Forcing::Weather Forcing::weather_on_pool(unsigned int node, const std::vector<double> &even,
                                          double supply_time) const
{
  const Weather third = weather_on(3 * node, even, supply_time);
  return {3 * third.rain, 3 * third.soaked, 3 * third.soil, 3 * third.air};
}

/// The pool's own water has the weather of its wet share, and what the sheet gives it.
void Forcing::add_pool(unsigned int node, const std::vector<double> &even, double supply_time,
                       Loads &list) const
{
  const auto add_load = [&](unsigned int term, double its_gain, double its_demand)
  {
    for (unsigned int unknown = 3 * node;
         unknown < 3 * (node + 1) && (its_gain != 0 || its_demand != 0); ++unknown)
      list.push_back({unknown, term, wet_ground->share_of_water(unknown) * its_gain,
                      wet_ground->share_of_water(unknown) * its_demand});
  };
  if (const double wet = wet_ground->wet_share(node); wet > 0)
  {
    const Weather weather = weather_on_pool(node, even, supply_time);
    add_load(terms.rain, wet * weather.rain, wet * weather.air);
    add_load(terms.infiltration, -wet * weather.soaked, wet * weather.soil);
  }
  if (sheet)
    add_load(terms.sheet, sheet->outcomes[node].release.at(share_of_step), 0);
}

/// The sheets take the weather at the step's own @p times, so that wet and dry ground get the same.
void Forcing::plan_sheets(const std::vector<SupplyTime> &times, const GhostedVector &solution)
{
  const double step = step_end - step_start;
  std::vector<DryLand> lands(layout.n_owned);
  std::vector<Weather> last(layout.n_owned);
  for (const auto &[moment, duration] : times)
  {
    const std::vector<double> even = even_rains(moment);
    for (unsigned int node = 0; node < layout.n_owned; ++node)
    {
      const Weather &weather = last[node] = weather_on_pool(node, even, moment);
      lands[node].rain.mean += duration / step * weather.rain;
      lands[node].soaked.mean += duration / step * weather.soaked;
      lands[node].soil += duration / step * weather.soil;
      lands[node].air += duration / step * weather.air;
    }
  }
  for (unsigned int node = 0; node < layout.n_owned; ++node)
  {
    const double dry = 1 - wet_ground->wet_share(node);
    const DryLand &own = lands[node];
    sheet->starts[node] = {stores.sheet(node), dry,
                           Ramp::toward(dry * std::max(0.0, own.rain.mean - own.soaked.mean),
                                        dry * (last[node].rain - last[node].soaked)),
                           dry * (own.soil + own.air)};
  }
  sheet->advance(step, solution,
                 [&](unsigned int joint)
                 { return passes_sheet(openings[opening_of_joint.at(joint)]); });

  dry_land = {};
  for (unsigned int node = 0; node < layout.n_owned; ++node)
  {
    const double dry = sheet->starts[node].dry_share, met = dry * sheet->outcomes[node].met;
    const DryLand &own = lands[node];
    dry_land.rain.mean += dry * own.rain.mean;
    dry_land.rain.trend += dry * (last[node].rain - own.rain.mean);
    dry_land.soaked.mean += dry * own.soaked.mean;
    dry_land.soaked.trend += dry * (last[node].soaked - own.soaked.mean);
    dry_land.soil += met * own.soil;
    dry_land.air += met * own.air;
    stores.gains[node] = {step * (dry * own.soaked.mean + met * own.soil) /
                              (3 * land.areas[3 * node]),
                          sheet->outcomes[node].change};
  }
}

/// A sheet leaves freely where the level outside is given, and by an outflow if that passes
/// water of a sheet's depth.
bool Forcing::passes_sheet(const Opening &opening) const
{
  if (opening.kind != BoundaryCondition::Kind::outflow)
    return opening.kind == BoundaryCondition::Kind::depth;
  const BoundarySite site = opening.site_at(opening.profile->front());
  return opening.condition->outflow(site, SheetLaw::greatest_depth).value *
             opening.factor(site.bed + SheetLaw::greatest_depth) >
         0;
}

void Forcing::find_sheet_rates()
{
  sheet_rates.assign(terms.count, {});
  sheet_rates[terms.rain] = {dry_land.rain.at(share_of_step), dry_land.air};
  sheet_rates[terms.infiltration][1] = dry_land.soaked.at(share_of_step) + dry_land.soil;
  for (const Opening &opening : openings)
    for (const SheetFlow::Exit &exit : sheet->exits[opening.unknowns[0] / 3])
      if (exit.joint == opening.joint)
        sheet_rates[offline_data.faces[opening.face].boundary][1] +=
            exit.discharge.at(share_of_step);
}

double Forcing::sheet_discharge(unsigned int from, unsigned int to) const
{
  double sum = 0;
  if (sheet)
    for (const SheetFlow::Exit &exit : sheet->exits[from])
      sum += exit.to == to ? exit.discharge.at(share_of_step) : 0;
  return sum;
}
} // namespace dwe
