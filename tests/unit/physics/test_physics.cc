#include <dwe/physics/boundary_condition.h>
#include <dwe/physics/friction.h>
#include <dwe/physics/infiltration.h>

#include <gtest/gtest.h>
#include <random.h>

namespace dwe
{
TEST(Friction, RootsAgreeWithPow)
{
  testing::Random random(1);
  for (const auto &[name, alpha] : {std::pair{"Manning", 5. / 3}, {"Chezy", 1.5}, {"Darcy", 1.0}})
  {
    const auto law = friction_laws().create(name, {});
    const Friction friction(*law, {}, false);
    for (int trial = 0; trial < 5000; ++trial)
    {
      const double depth = random.magnitude(1e-60, 1e4);
      const Dual<1> c = friction.conveyance(Dual<1>::unknown(depth, 0, 0));
      ASSERT_NEAR(c.value / std::pow(depth, alpha), 1, 1e-13);
      ASSERT_NEAR(c.d[0][0] / (alpha * std::pow(depth, alpha - 1)), 1, 1e-13);
    }
  }
}

TEST(Regularization, NuJoinsZeroAndTheDepthSmoothly)
{
  const Regularization r{0.1, 0.5};
  EXPECT_NEAR(r.nu(0.1 + 1e-9).value, 0, 1e-15);
  EXPECT_NEAR(r.nu(0.1 + 1e-9).slope, 0, 1e-7);
  EXPECT_NEAR(r.nu(0.5 - 1e-9).value, 0.5, 1e-8);
  EXPECT_NEAR(r.nu(0.5 - 1e-9).slope, 1, 1e-7);
  EXPECT_NEAR(r.nu(0.3).slope, (r.nu(0.3001).value - r.nu(0.2999).value) / 2e-4, 1e-6);
}

TEST(BoundaryCondition, OutflowFollowsManningAndTheCriticalDepth)
{
  const auto law = friction_laws().create("Manning", {});
  BoundarySite site{std::nullopt, 0, 0.5, 25, 1, law.get(), 0.04};
  const auto normal = boundary_conditions().create("normal depth", {});
  EXPECT_NEAR(normal->outflow(site, 8).value, 25 * 32 * 0.2, 1e-12);
  site.value = 0.01;
  EXPECT_NEAR(normal->outflow(site, 8).value, 25 * 32 * 0.1, 1e-12);
  const double q = boundary_conditions().create("critical depth", {})->outflow(site, 2).value;
  EXPECT_NEAR(q / 2 / std::sqrt(9.81 * 2), 1, 1e-14); // Froude's number
}

TEST(Soil, StepsFollowGreenAndAmptsClosedForm)
{
  const double conductivity = 2e-6, suction = 0.11 * 0.3;
  const Soil soil({Settings::Infiltration::Model::green_ampt, constant_field(conductivity),
                   constant_field(0.11), constant_field(0.3)},
                  nullptr, {}, 0);
  double soaked = 0, time = 0;
  for (const double step : {0.001, 1.0, 50.0, 3000.0, 1e5})
  {
    soaked += step * soil.capacity(soaked, step);
    time += step;
    EXPECT_NEAR((soaked - suction * std::log1p(soaked / suction)) / (conductivity * time), 1, 1e-8);
  }
}

TEST(Soil, HortonsClockStandsStillWithoutWater)
{
  Settings::Infiltration settings{
      Settings::Infiltration::Model::horton, constant_field(3e-6), {}, {}};
  settings.initial_rate = constant_field(2e-5);
  settings.decay = constant_field(1e-3);
  for (const double final_rate : {3e-6, 0.})
  {
    settings.rate = constant_field(final_rate);
    const Soil soil(settings, nullptr, {}, 0);
    double soaked = 0, time = 0;
    for (const double step : {0.001, 1.0, 50.0, 3000.0, 1e5})
    {
      soaked += step * soil.capacity(soaked, step);
      time += step;
      EXPECT_NEAR(soaked /
                      (final_rate * time - (2e-5 - final_rate) * std::expm1(-1e-3 * time) / 1e-3),
                  1, 1e-8);
    }
  }
}
} // namespace dwe
