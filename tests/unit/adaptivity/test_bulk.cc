#include "random.h"

#include <dwe/adaptivity/bulk.h>
#include <dwe/adaptivity/importance.h>

#include <gtest/gtest.h>

namespace dwe::testing
{
TEST(BulkMarking, MeetsItsBudgetWithTheCellsOfTheGreatestErrors)
{
  Random random(1);
  std::vector<BulkMarking::Cell> cells(1000);
  for (BulkMarking::Cell &cell : cells)
    cell = {std::pow(10, random.uniform(-8, 0)), 2, 0, 0, 2};
  const BulkMarking bulk(cells, 0.5, MPI_COMM_SELF);
  const double budget = bulk.present_sum() / 20;
  const std::vector<double> levels = bulk.levels_for(budget);

  double left = 0;
  for (std::size_t c = 0; c < cells.size(); ++c)
  {
    left += cells[c].squared_error / std::pow(16, levels[c]);
    for (std::size_t other = 0; other < c; ++other)
      ASSERT_GE((cells[c].squared_error - cells[other].squared_error) * (levels[c] - levels[other]),
                0);
  }
  EXPECT_LE(left, budget);
  EXPECT_GT(left, 0.8 * budget);
  EXPECT_GT(std::count(levels.begin(), levels.end(), 0), 700);
}

TEST(BulkMarking, CoarsensCellsWithoutErrorAndAddsTwoLevelsAtMost)
{
  const BulkMarking bulk({{0, 2, 3, 0, 8}, {1, 2, 1, 0, 8}}, 1, MPI_COMM_SELF);
  EXPECT_EQ(bulk.levels_for(bulk.reachable_sum()), (std::vector<double>{0, 3}));
}

TEST(Importance, IsOneInTheRegionAndFallsWithTheDistance)
{
  const Importance importance({as_polygon({{0, 0}, {10, 10}})});
  EXPECT_EQ(importance.at({5, 5}), 1);
  EXPECT_DOUBLE_EQ(importance.at({20, 5}), 1. / 64);
  EXPECT_EQ(Importance({}).at({20, 5}), 1);
}
} // namespace dwe::testing
