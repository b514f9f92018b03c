#include <dwe/physics/boundary_condition.h>
#include <dwe/physics/friction.h>
#include <dwe/physics/polyline.h>
#include <dwe/physics/reach.h>

#include <algorithm>
#include <cmath>

namespace dwe
{
namespace
{
template <BoundaryCondition::Kind its_kind, BoundaryCondition::Value its_value>
struct Condition : BoundaryCondition
{
  Kind kind() const override { return its_kind; }
  Value value() const override { return its_value; }
};

using Kind = BoundaryCondition::Kind;
using Value = BoundaryCondition::Value;

struct Discharge : Condition<Kind::supply, Value::required>
{
  explicit Discharge(const Options &options)
      : by_conveyance(options.entries.count("Spread") == 0 ||
                      options.choice("Spread", {"conveyance", "even"}) == "conveyance")
  {
  }

  double supply(const BoundarySite &site) const override { return *site.value / site.length; }
  bool spreads_by_conveyance() const override { return by_conveyance; }

  bool by_conveyance;
};

struct Flux : Condition<Kind::supply, Value::required>
{
  double supply(const BoundarySite &site) const override { return *site.value; }
};

struct Level : Condition<Kind::depth, Value::required>
{
  double depth(const BoundarySite &site) const override { return *site.value - site.bed; }
};

struct Depth : Condition<Kind::depth, Value::required>
{
  double depth(const BoundarySite &site) const override { return *site.value; }
};

/// Uniform flow down a given slope.
struct NormalDepth : Condition<Kind::outflow, Value::optional>
{
  ValueAndSlope outflow(const BoundarySite &site, double depth) const override
  {
    const double slope = site.value.value_or(std::max(site.reach_slope, Reach::least_slope));
    return Friction(*site.law).uniform_flow(site.conductivity, depth, slope);
  }
};

/// Water leaves at the critical depth: q = sqrt(g H³).
struct CriticalDepth : Condition<Kind::outflow, Value::unused>
{
  ValueAndSlope outflow(const BoundarySite & /*site*/, double depth) const override
  {
    const double speed = std::sqrt(9.81 * depth);
    return {speed * depth, 1.5 * speed};
  }
};

/// The outflow follows a rating curve. Its Value is no series, and comes as the rows of an option.
struct RatingCurve : Condition<Kind::outflow, Value::unused>
{
  explicit RatingCurve(const Options &options) : rows(options.rows("Value")) {}

  ValueAndSlope outflow(const BoundarySite &site, double depth) const override
  {
    const ValueAndSlope c = Friction(*site.law).conveyance_of(depth);
    return {site.conductivity * c.value, site.conductivity * c.slope};
  }

  bool is_rated() const override { return true; }

  ValueAndSlope rating(double level) const override
  {
    const ValueAndSlope discharge = along_rows(rows, level);
    return discharge.value > 0 ? discharge : ValueAndSlope{0, 0};
  }

  Options::Rows rows;
};

template <typename Type>
std::unique_ptr<BoundaryCondition> make(const Options & /*options*/)
{
  return std::make_unique<Type>();
}

Registry<BoundaryCondition> built_in_conditions()
{
  Registry<BoundaryCondition> all;
  all.add({"wall", "Nothing crosses.", {}}, make<BoundaryCondition>);
  all.add<Discharge>(
      {"discharge",
       "The value in m3/s flows in.",
       {{"Spread", "conveyance",
         "`conveyance` puts the water where the boundary's cross-section carries it; `even` "
         "spreads it evenly along the line, and so does a Value in x or y."}}});
  all.add({"flux", "The value in m2/s flows in.", {}}, make<Flux>);
  all.add({"level", "The value is the water level outside.", {}}, make<Level>);
  all.add({"depth", "The value is the depth outside.", {}}, make<Depth>);
  all.add({"normal depth",
           "Uniform flow leaves down the slope that the value gives; by default that of the "
           "reach inside, and at least 0.0001.",
           {}},
          make<NormalDepth>);
  all.add({"critical depth", "Water leaves as over a free overfall.", {}}, make<CriticalDepth>);
  all.add<RatingCurve>({"rating curve",
                        "The value is a table of level and of the discharge that leaves at it.",
                        {},
                        true,
                        PluginKey::Kind::discharge_curve});
  return all;
}
} // namespace

Registry<BoundaryCondition> &boundary_conditions()
{
  static Registry<BoundaryCondition> all = built_in_conditions();
  return all;
}
} // namespace dwe
