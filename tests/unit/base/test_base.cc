#include <dwe/base/archive.h>
#include <dwe/base/dual.h>
#include <dwe/base/format.h>
#include <dwe/base/plugin.h>
#include <dwe/base/subset.h>

#include <gtest/gtest.h>

namespace dwe
{
TEST(Error, NamesFileLineCauseAndRemedy)
{
  const InputError error({"a.prm", 7}, "cause", "Remedy.");
  EXPECT_STREQ(error.what(), "a.prm:7: cause\n  Remedy.");
  EXPECT_EQ(error.exit_status(), 2);
}

TEST(Format, KeepsCentimetresAtMapCoordinates)
{
  EXPECT_EQ(show(99.7, 2), "100");
  EXPECT_EQ(show(1262.9, 3), "1260");
  EXPECT_EQ(show(0.123456, 2), "0.12");
  EXPECT_EQ(show(2.46e7, 2), "2.5e+07");
  EXPECT_EQ(show(Point{382265.25, 6354280.75}), "(382265.25, 6354280.75)");
  EXPECT_EQ(std::stod(show_exactly(1. / 3)), 1. / 3);
}

TEST(Options, RefuseWhatIsNoNumberInRange)
{
  const Options options{{{"a", {"0.5", {}}}, {"b", {"0.5x", {}}}, {"c", {"nan", {}}}}};
  EXPECT_EQ(options.number("a", 0, 1), 0.5);
  EXPECT_THROW(options.number("a", 1, 2), InputError);
  EXPECT_THROW(options.number("b", 0, 1), InputError);
  EXPECT_THROW(options.number("c", 0, 1), InputError);
}

TEST(Subset, ListsItsMembersInOrderAndCutsAtAnyIndex)
{
  Subset set(200);
  for (const unsigned int i : {199, 64, 3, 128, 63, 3})
    set.insert(i);
  set.set(63, false);
  EXPECT_EQ(set.list(), (Indices{3, 64, 128, 199}));
  set.keep_below(129);
  EXPECT_EQ(set.size(), 3U);
  set.keep_below(64);
  EXPECT_EQ(set.list(), Indices{3});
}

TEST(Archive, RefusesAbsentAndMissizedEntries)
{
  const Archive archive{"checkpoint", {{"a", {1, 2}}}, {}};
  EXPECT_EQ(archive.array("a", 2)[1], 2);
  EXPECT_THROW(archive.array("a", 3), InputError);
  EXPECT_THROW(archive.text("a"), InputError);
}

TEST(Dual, HasPowersRootsAndComparisons)
{
  const Dual<1> x = Dual<1>::unknown(4, 0, 0), y = Dual<1>::unknown(3, 0, 1);
  EXPECT_DOUBLE_EQ(sqrt(x).d[0][0], 0.25);
  EXPECT_DOUBLE_EQ(pow(x, 1.5).d[0][0], 3);
  EXPECT_DOUBLE_EQ(pow(x, y).value, 64);
  EXPECT_DOUBLE_EQ(pow(x, y).d[0][1], 64 * std::log(4));
  EXPECT_DOUBLE_EQ(pow(2, y).d[0][1], 8 * std::log(2));
  EXPECT_EQ(sqrt(x - 4).d[0][0], 0);
  EXPECT_EQ(pow(x - 4, 5. / 3).d[0][0], 0);
  EXPECT_EQ(abs(y - x).d[0][0], 1);
  EXPECT_TRUE(y < x && x > 3.5 && 4 <= x && x >= y && x == 4 && x != y);
  EXPECT_EQ(std::min(x, y).d[0][1], 1);
}
} // namespace dwe
