#include "small_case.h"

#include <dwe/adaptivity/transfer/transfer.h>
#include <dwe/base/block.h>
#include <dwe/schemes/flood_view.h>
#include <dwe/subgrid/subgrid.h>

#include <numeric>

namespace dwe::testing
{
namespace
{
using Place = StateField::Place;

class StateTransfers : public SmallDomain
{
protected:
  void adapt_to(double level, bool still = false)
  {
    const StateTransfer transfer(problem, state, std::vector<bool>(mesh().cells.size(), still));
    Flags flags = flags_for(level);
    flags.may_coarsen = [&](const CellRange &cells) { return transfer.may_coarsen(cells); };
    ASSERT_TRUE(domain->adapt(flags, [&](const std::shared_ptr<Mesh> &next)
                              { state = transfer.onto(next); }));
  }

  double volume(unsigned int c) const
  {
    return mesh().area(c) *
           storage_of(mesh(), c).mean_depth(load<3>(state.solution().begin() + 3 * c));
  }

  double volume() const
  {
    double sum = 0;
    for (unsigned int c = 0; c < mesh().cells.size(); ++c)
      sum += volume(c);
    return sum;
  }

  void fill_to(double level)
  {
    for (unsigned int k = 0; k < 3 * mesh().cells.size(); ++k)
      state.solution()[k] = level - mesh().cells[k / 3].bed[k % 3];
  }

  State state = initial_state(problem, domain->leaves(), MPI_COMM_SELF);
};
INSTANTIATE_TEST_SUITE_P(, StateTransfers, all_mesh_kinds());
} // namespace

TEST_P(StateTransfers, FindFamiliesThatCoverTheSameGround)
{
  const std::shared_ptr<const Mesh> old = domain->leaves().mesh;
  domain->adapt(flags_for(2), {});
  const std::vector<Family> families = find_families(*old, mesh());
  ASSERT_EQ(families.size(), old->cells.size());
  for (const Family &family : families)
  {
    Point moment;
    for (unsigned int c = family.after.first; c < family.after.end; ++c)
      moment = moment + mesh().area(c) * (mesh().centre(c) - old->centre(family.before.first));
    EXPECT_NEAR(area_of(mesh(), family.after), old->area(family.before.first), 1e-6);
    EXPECT_NEAR(norm(moment), 0, 1e-5);
  }
}

TEST_P(StateTransfers, KeepTheVolumeOfMovingWater)
{
  const double before = volume();
  for (const double level : {2, 0})
  {
    adapt_to(level);
    EXPECT_NEAR(volume(), before, 1e-12 * before);
  }
}

TEST_P(StateTransfers, KeepALakesLevelAndVolume)
{
  // The shore lies near x = 400,025, within the cells that change.
  fill_to(99.5);
  const double before = volume();
  for (const double level : {2, 0})
  {
    adapt_to(level, true);
    EXPECT_NEAR(volume(), before, 1e-12 * before);
    for (unsigned int k = 0; k < 3 * mesh().cells.size(); ++k)
      if (volume(k / 3) > 0)
      {
        ASSERT_NEAR(mesh().cells[k / 3].bed[k % 3] + state.solution()[k], 99.5, 1e-10);
      }
  }
}

TEST_P(StateTransfers, GiveAnAmountOnlyToWetCells)
{
  const StateField salt{"salt", Place::cells(), TransferRule::amount_by_water()};
  fill_to(99.5);
  for (unsigned int c = 0; c < mesh().cells.size(); ++c)
    state.field(salt)[c] = 35 * volume(c);
  adapt_to(2, true);
  for (unsigned int c = 0; c < mesh().cells.size(); ++c)
    EXPECT_NEAR(state.field(salt)[c], 35 * volume(c), 1e-8);
}

TEST_P(StateTransfers, KeepTheMomentsOfALinearFunctionAndResetWhatAsksForIt)
{
  const StateField moments{"moments", Place::unknowns(), TransferRule::moments()},
      cache{"cache", Place::cells(), TransferRule::reset()};
  const auto exact = [&](unsigned int k)
  {
    const auto f = [](const Point &p) { return 1 + (p.x - 400000) / 50 - (p.y - 6000000) / 30; };
    return mesh().area(k / 3) * (f(mesh().corner(k / 3, k % 3)) + 3 * f(mesh().centre(k / 3))) / 12;
  };
  fill_to(110);
  state.field(cache) = 1;
  for (unsigned int k = 0; k < 3 * mesh().cells.size(); ++k)
    state.field(moments)[k] = exact(k);
  for (const double level : {2, 0})
  {
    adapt_to(level);
    for (unsigned int k = 0; k < 3 * mesh().cells.size(); ++k)
      ASSERT_NEAR(state.field(moments)[k], exact(k), 1e-6);
    EXPECT_TRUE(state.field(cache).all_zero());
  }
}

TEST_P(StateTransfers, FollowFlagsThatAreFinestAtTheShoreAndZeroFarFromWater)
{
  const Case tuned = read({"Adaptivity/Jump tolerance=8"});
  EXPECT_THAT(tuned.settings.adaptivity.indicators, ::testing::ElementsAre("front", "jump"));
  const Problem with_front(tuned.settings);
  const Marking marking(with_front, 0.01, MPI_COMM_SELF);
  const auto [flags, still] = marking.mark(domain->leaves(), flood_of(problem, state, 0), state, 0);
  for (unsigned int c = 0; c < mesh().cells.size(); ++c)
  {
    EXPECT_FALSE(still[c]);
    EXPECT_TRUE(mesh().centre(c).x < 400080 || flags.levels[c] == 0);
  }
  EXPECT_EQ(*std::max_element(flags.levels.begin(), flags.levels.end()), 2);
}
} // namespace dwe::testing
