#include <dwe/schemes/dg/dg_terms.h>

#include <gtest/gtest.h>
#include <random.h>

namespace dwe::testing
{
namespace
{
/// Uniform flow on one side of an edge.
struct Flow
{
  double conductivity, depth, along;
  double alpha, gamma;

  double discharge_across(double slope) const
  {
    return -conductivity * std::pow(depth, alpha) * std::pow(std::hypot(slope, along), gamma - 1) *
           slope;
  }

  /// The slope across the edge that carries this discharge, by bisection.
  double slope_for(double discharge) const
  {
    double low = -1e6, high = 1.1e6; // The law is singular at zero, so no midpoint may be.
    for (int halving = 0; halving < 100; ++halving)
      (discharge_across(0.5 * (low + high)) > discharge ? low : high) = 0.5 * (low + high);
    return low;
  }

  dg::Side<double> side(double discharge) const
  {
    return {{depth, depth}, {slope_for(discharge), along}, {}, std::pow(depth, alpha), true,
            conductivity};
  }
};
} // namespace

// Across a jump of roughness or of the bed, true flow has one level, one slope along the edge and
// one discharge across it. A consistent flux is that discharge, with no help from the penalty.
TEST(EdgeFlux, IsTheTrueDischargeAcrossAnyJumpAtAnyAngle)
{
  Random random(1);
  for (const std::string gamma : {"0.5", "0.7", "1"})
    for (unsigned int trial = 0; trial < 200; ++trial)
    {
      SCOPED_TRACE(gamma + ", trial " + std::to_string(trial));
      Options options;
      options.entries = {{"Alpha", {"1.6", {}}}, {"Gamma", {gamma, {}}}};
      const auto law = friction_laws().create("power", options);
      const dg::Form form{Friction(*law), trial % 2 == 0, false};

      const double along = trial % 5 == 0 ? 0 : random.magnitude(1e-5, 1e-1);
      Flow first{random.magnitude(5, 80), random.magnitude(0.2, 4), along, 1.6, std::stod(gamma)};
      Flow second = first;
      if (trial % 3 != 0)
        second.conductivity = random.magnitude(5, 80);
      if (trial % 3 != 1)
        second.depth = random.magnitude(0.2, 4);
      const double discharge = random.uniform(-0.5, 0.5), step = first.depth - second.depth;

      const dg::EdgeFlux<double> flux =
          dg::edge_flux(form, first.side(discharge), second.side(discharge), true, {step, step}, 1,
                        [](const Point &) { return 1.0; });
      EXPECT_NEAR(flux.moments[0] + flux.moments[1], discharge, 1e-7);
    }
}
} // namespace dwe::testing
