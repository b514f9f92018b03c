#include <dwe/base/format.h>
#include <dwe/data/field.h>
#include <dwe/physics/structures/built_in.h>
#include <dwe/physics/structures/hydraulics.h>

#include <algorithm>

namespace dwe::structures
{
namespace
{
/// A sluice gate in a wall that is never overtopped.
class Gate final : public Structure
{
public:
  /// Below a coefficient of 0.45, the discharge would fall as the water rises against the gate.
  explicit Gate(const Options &options)
      : options(options), coefficient(options.number("Coefficient", 0.45, 1)),
        openings(options.field("Opening"))
  {
  }

  Kind kind() const override { return Kind::barrier; }

  void place(Notes &notes) override
  {
    const double bed = lowest_floor(stations);
    level = options.has("Sill") ? level_of(options, "Sill") : bed;
    check_not_buried(options, "Sill", level, bed, notes);
    widths = open_widths(options, stations, level, notes);
    notes.facts.push_back("sill " + show(level) + " m, in a wall " + show(length_of(stations), 4) +
                          " m long");
  }

  double sill(unsigned int k) const override { return widths[k] > 0 ? level : HUGE_VAL; }

  void set_time(double time, const Switches & /*switches*/) override
  {
    opening = openings->value({}, time);
  }

  Number discharge(unsigned int k, const Number &first, const Number &second) const override
  {
    return widths[k] * hydraulics::gate(coefficient, opening, first - level, second - level);
  }

private:
  const Options options;
  const double coefficient;
  const FieldPtr openings;
  double level = 0; ///< The level of the sill.
  double opening = 0;
  std::vector<double> widths; ///< The open width of each station.
};
} // namespace

void add_gate(Registry<Structure> &types)
{
  using Kind = PluginKey::Kind;
  types.add<Gate>(
      {"gate",
       "A sluice gate across the flow. The rest of the line is wall.",
       {{"Sill", "", "Its level. Default: the lowest ground on the line.", Kind::length},
        {"Opening", "", "The height of the gate above the sill. Required.", Kind::length_series},
        {"Width", "", "The clear width. Default: the line's length.", Kind::length},
        {"Coefficient", "0.6", "Cd in free flow, from 0.45 to 1.", Kind::number}}});
}
} // namespace dwe::structures
