#include "random.h"

#include <dwe/adaptivity/transfer/planar.h>
#include <dwe/cut_cell/moments.h>

#include <gtest/gtest.h>

namespace dwe::testing
{
namespace
{
class Transfers : public ::testing::Test
{
protected:
  Corners any(double low, double high)
  {
    return {random.uniform(low, high), random.uniform(low, high), random.uniform(low, high)};
  }

  static std::array<Corners, 2> halves_of(const Corners &bed, double bend)
  {
    const double middle = 0.5 * (bed[1] + bed[2]) + bend;
    return {Division<2>::restrict(bed, 0, middle), Division<2>::restrict(bed, 1, middle)};
  }

  static double depth_of(const std::array<PlanarWater, 2> &halves)
  {
    return 0.5 * (mean_depth(halves[0].v, CellShape::triangle) +
                  mean_depth(halves[1].v, CellShape::triangle));
  }

  Random random{1};
  Settings settings;
  Problem problem{settings};
  PlanarDivision<2> triangles{problem, 1e-3};
  PlanarDivision<4> squares{problem, 1e-3};
};
} // namespace

TEST_F(Transfers, KeepTheVolumeOfWetCutAndDryCells)
{
  for (int trial = 0; trial < 2000; ++trial)
  {
    const PlanarWater parent{any(100, 103), any(-3, 2)};
    const auto halves = triangles.refine(parent, halves_of(parent.bed, random.uniform(-1, 1)));
    ASSERT_NEAR(depth_of(halves), mean_depth(parent.v, CellShape::triangle), 1e-12);

    const auto beds = halves_of(parent.bed, 0);
    const std::array<PlanarWater, 2> unlike{PlanarWater{beds[0], any(-9, 1)},
                                            PlanarWater{beds[1], any(-9, 1)}};
    const std::optional<PlanarWater> coarsened = triangles.coarsen(unlike);
    ASSERT_NEAR(mean_depth(coarsened.value().v, CellShape::triangle), depth_of(unlike), 1e-12);
  }
}

TEST_F(Transfers, LeaveAPlaneBedAsItIs)
{
  for (int trial = 0; trial < 2000; ++trial)
  {
    const PlanarWater parent{any(100, 103), any(-3, 2)};
    const auto beds = halves_of(parent.bed, 0);
    const auto halves = triangles.refine(parent, beds);
    for (unsigned int i = 0; i < 6; ++i)
      ASSERT_NEAR(halves[i / 3].bed[i % 3], beds[i / 3][i % 3], 1e-9);
  }
}

TEST_F(Transfers, GiveMovingWaterTheTerrainUnderOneLevelAtASteepShore)
{
  const PlanarWater parent{{100, 101, 130}, {3, 2, -27}};
  const auto beds = halves_of(parent.bed, -8);
  const auto halves = triangles.refine(parent, beds);
  const double level = halves[0].bed[0] + halves[0].v[0];
  EXPECT_LT(level, 103);
  for (unsigned int i = 0; i < 6; ++i)
  {
    EXPECT_EQ(halves[i / 3].bed, beds[i / 3]);
    EXPECT_NEAR(halves[i / 3].bed[i % 3] + halves[i / 3].v[i % 3], level, 1e-9);
  }
}

TEST_F(Transfers, KeepTheVolumeOnAnotherBed)
{
  for (int trial = 0; trial < 2000; ++trial)
  {
    const PlanarWater water{any(100, 103), any(-3, 4)};
    const Corners bed = any(100, 103);
    const PlanarWater moved = triangles.on_bed(water, bed);
    ASSERT_EQ(moved.bed, bed);
    ASSERT_NEAR(mean_depth(moved.v, CellShape::triangle), mean_depth(water.v, CellShape::triangle),
                1e-12);
  }
}

TEST_F(Transfers, KeepTheVolumeOfSquares)
{
  const auto depth_of_four = [](const std::array<PlanarWater, 4> &children)
  {
    double sum = 0;
    for (const PlanarWater &child : children)
      sum += mean_depth(child.v, CellShape::square) / 4;
    return sum;
  };
  unsigned int n_coarsened = 0;
  for (int trial = 0; trial < 2000; ++trial)
  {
    const PlanarWater parent{any(100, 103), any(-3, 2)};
    std::array<PlanarWater, 4> children =
        squares.refine(parent, {any(100, 103), any(100, 103), any(100, 103), any(100, 103)});
    ASSERT_NEAR(depth_of_four(children), mean_depth(parent.v, CellShape::square), 1e-12);

    for (PlanarWater &child : children)
      child = {{100, 100, 100}, any(-9, 1)};
    if (const std::optional<PlanarWater> coarsened = squares.coarsen(children))
    {
      ASSERT_NEAR(mean_depth(coarsened->v, CellShape::square), depth_of_four(children), 1e-12);
      ++n_coarsened;
    }
  }
  EXPECT_EQ(n_coarsened, 2000);
}

TEST_F(Transfers, KeepTheLevelOfStillWaterAtASteepShoreInASquare)
{
  const PlanarWater parent{{100, 101, 130}, {3, 2, -27}, true};
  for (const PlanarWater &child :
       squares.refine(parent, {any(95, 110), any(95, 110), any(95, 110), any(95, 130)}))
    for (unsigned int i = 0; i < 3 && mean_depth(child.v, CellShape::square) > 0; ++i)
      EXPECT_NEAR(child.bed[i] + child.v[i], 103, 1e-9);
}
} // namespace dwe::testing
