#include <dwe/base/format.h>
#include <dwe/data/field.h>
#include <dwe/physics/polyline.h>
#include <dwe/physics/structures/built_in.h>

namespace dwe::structures
{
namespace
{
/// A given discharge, or one that falls with the lift. It runs after an odd number of switches.
class Pump final : public Structure
{
public:
  explicit Pump(const Options &options)
      : options(options), rate(options.entries.at("Discharge").field),
        curve(options.entries.at("Curve").rows),
        switches_by_level(options.has("On level") || options.has("Off level"))
  {
    if (options.has("Discharge") == options.has("Curve"))
      options.refuse("Discharge", rate ? "cannot be combined with 'Curve'" : "is missing",
                     "Give either a Discharge or a Curve.");
    for (std::size_t k = 1; k < curve.size(); ++k)
      if (curve[k][1] > curve[k - 1][1])
        options.refuse("Curve",
                       "rises between lifts of " + show(curve[k - 1][0]) + " and " +
                           show(curve[k][0]) + " m",
                       "Give lifts, with discharges that fall as they grow.");
    if (!switches_by_level)
      return;
    on = level_of(options, "On level");
    off = level_of(options, "Off level");
    if (!(off < on))
      options.refuse("Off level",
                     "is " + show(off) + " m, not below the On level of " + show(on) + " m",
                     "The pump starts as its intake rises to the On level, and stops as that falls "
                     "to the Off level. Give the lower one as the Off level.");
  }

  Kind kind() const override { return Kind::conduit; }

  bool lifts() const override { return true; }

  void place(Notes &notes) override
  {
    if (switches_by_level)
      check_not_buried(options, "On level", on, stations[0].floor, notes);
    if (switches_by_level && off < stations[0].floor)
      notes.warnings.push_back("the Off level lies below the ground at the intake, " +
                               show(stations[0].floor) +
                               " m, so once it has started it never stops");
    notes.facts.push_back("from ground at " + show(stations[0].ground) + " m to ground at " +
                          show(stations[1].ground) + " m, " + show(stations[1].to, 4) + " m away");
  }

  double sill(unsigned int end) const override
  {
    return end == 0 && switches_by_level ? std::min(off, stations[0].ground) : stations[end].ground;
  }

  /// The mouth is about the size of a pumping station's forebay.
  double mouth() const override { return 3; }

  void set_time(double time, const Switches &switches) override
  {
    runs = !switches_by_level || switches.count % 2 == 1;
    present_rate = rate ? std::max(0.0, rate->value({}, time)) : 0;
  }

  /// Below the curve's first lift the pump has the curve's first discharge.
  Number discharge(unsigned int /*station*/, const Number &first,
                   const Number &second) const override
  {
    if (!runs || rate)
      return runs ? present_rate : 0;
    const Number lift = second - first;
    const double least = std::max(0.0, curve[0][0]);
    const ValueAndSlope flow = along_rows(curve, std::max(lift.value, least));
    return flow.value > 0 ? chain(flow.value, lift.value > least ? flow.slope : 0, lift) : 0;
  }

  std::optional<Trigger> trigger(const Switches &switches) const override
  {
    if (!switches_by_level)
      return std::nullopt;
    return switches.count % 2 == 0 ? Trigger{on, true} : Trigger{off, false};
  }

private:
  const Options options;
  const FieldPtr rate;
  const Options::Rows curve;
  const bool switches_by_level;
  double on = 0, off = 0;
  bool runs = false;
  double present_rate = 0;
};
} // namespace

void add_pump(Registry<Structure> &types)
{
  using Kind = PluginKey::Kind;
  types.add<Pump>(
      {"pump",
       "From the line's first point, the intake, to its last.",
       {{"Discharge", "", "In m3/s, as far as there is water.", Kind::discharge_series},
        {"Curve", "", "In place of that: a table of lift and discharge.", Kind::discharge_curve},
        {"On level", "", "At the intake. Without it the pump always runs.", Kind::length},
        {"Off level", "", "A lower level there, at which it stops.", Kind::length}}});
}
} // namespace dwe::structures
