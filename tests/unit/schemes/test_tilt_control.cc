#include <dwe/cut_cell/surface.h>

#include <gtest/gtest.h>
#include <rough.h>

namespace dwe::testing
{
namespace
{
constexpr CellShape triangle = CellShape::triangle;

/// A dry scheme in which one inner cell has the bed 1000, 1001, 1002.
struct OneCell
{
  static constexpr unsigned int cell = 24;
  static constexpr Corners bed{1000, 1001, 1002};

  explicit OneCell(bool published = false) : rough(Method::cut_cell_dg, published, "Manning", 1)
  {
    rough.mesh->cells[cell].bed = bed;
    scheme = rough.make_dry();
    Rough::evaluate(*scheme);
  }

  TiltControl &tilts() const { return *scheme->tilt_control; }
  Corners v() const { return load<3>(scheme->layout.at(scheme->solution, cell)); }

  void set(const Corners &values, unsigned int where = cell) const
  {
    store<3>(values, scheme->layout.at(scheme->solution, where));
    scheme->storage->update(where);
  }

  /// Puts a pond at this level next door.
  void set_neighbour(double level) const
  {
    const unsigned int other = scheme->neighbours[cell][0];
    set(shifted(scaled(rough.mesh->cells[other].bed, -1), level), other);
  }

  Rough rough;
  std::unique_ptr<Scheme> scheme;
};

double no_error(double /*depth*/)
{
  return 0;
}
} // namespace

TEST(TiltControl, TurnsBackWaterThatClimbsAndHoldsTheTiltAtTheThirdTime)
{
  const OneCell one;
  one.set_neighbour(1000.9);
  const Corners dry{-1, -2, -3}, climbing{0.1, -0.1, 0.05};
  for (unsigned int climb = 1; climb <= 3; ++climb)
  {
    one.tilts().begin_move(OneCell::cell, dry.data());
    const Corners turned = one.tilts().below_ceiling(OneCell::cell, climbing);
    EXPECT_NEAR(mean_depth(turned, triangle), mean_depth(climbing, triangle), 1e-12);
    EXPECT_NEAR(highest_level(turned, OneCell::bed, triangle), 1000.9, 0.02);
    EXPECT_EQ(one.tilts().remedy(OneCell::cell).held, climb == 3);
  }
  const Corners pond{0.8, -0.2, -1.2};
  EXPECT_EQ(one.tilts().below_ceiling(OneCell::cell, pond), pond);
  EXPECT_TRUE(one.tilts().release(OneCell::cell));
  EXPECT_FALSE(one.tilts().remedy(OneCell::cell).held);
}

TEST(TiltControl, SolvesOnlyTheVolumeOfAHorizontalCell)
{
  const OneCell one;
  one.set({0.5, -2, -0.1});
  const double volume = one.scheme->volume(OneCell::cell);
  ASSERT_TRUE(one.tilts().make_horizontal(OneCell::cell));
  EXPECT_FALSE(one.tilts().make_horizontal(OneCell::cell));
  EXPECT_NEAR(one.scheme->volume(OneCell::cell), volume, 1e-12);
  EXPECT_NEAR(one.v()[0] - one.v()[1], 1, 1e-12);
  EXPECT_NEAR(one.v()[0] - one.v()[2], 2, 1e-12);

  // Whatever the residual, Newton's change then moves the whole surface alike.
  Rough::evaluate(*one.scheme);
  Corners residual{3, -1, 4};
  one.tilts().reduce(OneCell::cell, residual.data());
  EXPECT_EQ(residual, (Corners{2, 2, 2}));
  std::vector<double> blocks(9 * 4);
  one.scheme->linearize(OneCell::cell, 1, blocks.data());
  one.tilts().regularize(OneCell::cell, residual.data(), blocks.data());
  const Corners change = multiply<3>(inverse(load<9>(blocks.data())), residual.data());
  EXPECT_GT(change[0], 0);
  EXPECT_LT(range(change), 1e-12 * change[0]);
}

TEST(TiltControl, RaisesTheSlopeStorageOnlyOnTheChangeWithinTheStep)
{
  const OneCell one;
  const Corners old{0.5, -2, -0.1};
  const auto moments_at = [&](const Corners &v)
  {
    one.set(v);
    return load<3>(one.scheme->layout.at(one.scheme->moments, OneCell::cell));
  };
  const Corners tilted{0.7, -2.2, -0.1}, before = moments_at(old), plain = moments_at(tilted);
  for (const double extra : {0.3, 1.0})
  {
    ASSERT_TRUE(one.tilts().raise_slope_storage(OneCell::cell, old.data()));
    for (unsigned int i = 0; i < 3; ++i)
    {
      EXPECT_NEAR(moments_at(old)[i], before[i], 1e-12);
      EXPECT_NEAR(moments_at(tilted)[i] - plain[i],
                  one.scheme->area[OneCell::cell] * extra * (tilted[i] - old[i]) / 12, 1e-12);
    }
  }
  EXPECT_FALSE(one.tilts().raise_slope_storage(OneCell::cell, old.data()));
  one.tilts().release(OneCell::cell);
  EXPECT_EQ(moments_at(tilted), plain);
}

TEST(TiltControl, DampsTheTiltInProportionToTheResidualAndNeverTheVolume)
{
  const OneCell one;
  one.set({0.5, -2, -0.1});
  for (const double size : {0.0, 1e-3, 5.0})
  {
    const Corners residual{0, size, 0};
    std::vector<double> blocks(9 * 4);
    one.tilts().regularize(OneCell::cell, residual.data(), blocks.data());

    // A true surface varies by the bed's 2 m and the depth's 0.5 m, and twice that is trusted.
    EXPECT_NEAR(blocks[0] - blocks[1], size / 5, 1e-3 * size);
    EXPECT_NEAR(blocks[0] + blocks[3] + blocks[6], 0, 1e-15);
  }
}

TEST(TiltControl, TakesAWallOfWaterDownAndKeepsItsVolume)
{
  const OneCell one;
  const Corners wall{8, -200, -200};
  const double depth = mean_depth(wall, triangle);
  one.set(wall);
  EXPECT_EQ(one.tilts().limit({OneCell::cell}, HUGE_VAL, no_error), Indices{OneCell::cell});
  EXPECT_NEAR(range(one.v()), 2 * (2 + 3 * depth), 1e-9);
  EXPECT_NEAR(mean_depth(one.v(), triangle), depth, 1e-12);

  one.tilts().limit({OneCell::cell}, 1000.4, no_error);
  EXPECT_NEAR(highest_level(one.v(), OneCell::bed, triangle), 1000.4, 1e-3);
  EXPECT_NEAR(mean_depth(one.v(), triangle), depth, 1e-12);
}

TEST(TiltControl, LowersAPondOnlyByWhatMayBeCarried)
{
  // The pond holds a mean depth of 0.6³ / 6, and below the ceiling 0.5³ / 6.
  const double surplus = (0.216 - 0.125) / 6;
  for (const double carried : {0.99 * surplus, 1.01 * surplus})
  {
    const OneCell one;
    one.set({0.6, -0.4, -1.4});
    one.tilts().limit({OneCell::cell}, 1000.5, [&](double) { return carried; });
    EXPECT_NEAR(one.v()[0], carried > surplus ? 0.5 : 0.6, 1e-9);
  }
}

TEST(TiltControl, NeverChangesTheSolutionOfThePublishedVariant)
{
  const OneCell one(true);
  const Corners wall{8, -200, -200};
  one.set(wall);
  one.tilts().begin_move(OneCell::cell, Corners{-1, -2, -3}.data());
  EXPECT_EQ(one.tilts().below_ceiling(OneCell::cell, wall), wall);
  EXPECT_FALSE(one.tilts().raise_slope_storage(OneCell::cell, wall.data()));
  EXPECT_FALSE(one.tilts().make_horizontal(OneCell::cell));
  EXPECT_TRUE(one.tilts().limit({OneCell::cell}, 1000.4, no_error).empty());
  EXPECT_EQ(one.v(), wall);
}
} // namespace dwe::testing
