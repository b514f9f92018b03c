#include <dwe/mesh/geometry/planar.h>
#include <dwe/output/error_estimate.h>

#include <gtest/gtest.h>

namespace dwe::testing
{
TEST(ErrorEstimate, IsTheNinthTenthOfTheDifferencesOnGridsOfUnlikeExtent)
{
  // The other run's row of pixels begins five further west. Pixel k differs by k mm.
  Peaks run{PixelGrid({{0, 0}, {100, 1}}, 1, {}), {}, {{"wet", {7, 1}}, {"dry", {3, 0}}}};
  Peaks other{PixelGrid({{-5, 0}, {100, 1}}, 1, {}), {}, {{"wet", {7.5, 1}}, {"dry", {4, 0}}}};
  other.pixels.push_back({0, {50, 40}});
  for (std::uint32_t k = 0; k < 100; ++k)
  {
    run.pixels.push_back({k, {10, 1}});
    other.pixels.push_back({k + 5, {10 + 0.001 * k, 1}});
  }
  const ErrorEstimate all = estimate_error(run, other, 2, 0.05, {});
  EXPECT_NEAR(all.level, 2 * 0.089, 1e-12);
  EXPECT_EQ(all.pixels.size(), 100U);
  EXPECT_EQ(all.gauges, (decltype(all.gauges){{"wet", 1}, {"dry", 0}}));
  EXPECT_NEAR(estimate_error(run, other, 2, 0.05, {as_polygon({{0, 0}, {10, 1}})}).level, 2 * 0.008,
              1e-12);
  EXPECT_TRUE(estimate_error(run, other, 2, 1.5, {}).is_dry);
}

TEST(ErrorEstimate, IsTheDepthWhereOnlyOneRunIsWet)
{
  const PixelGrid grid({{0, 0}, {2, 1}}, 1, {});
  const ErrorEstimate estimate =
      estimate_error({grid, {{0, {9, 0.25}}}, {}}, {grid, {{1, {7, 0.5}}}, {}}, 1, 0.05, {});
  EXPECT_EQ(estimate.pixels, (decltype(estimate.pixels){{0, 0.25F}, {1, 0.5F}}));
}
} // namespace dwe::testing
