#include "small_case.h"

#include <dwe/discretization/discretization.h>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/mesh/geometry/planar.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe::testing
{
namespace
{
class Domains : public SmallDomain
{
protected:
  double level_at(const Point &place) const
  {
    return domain->leaves()
        .levels[Locator(mesh()).find(Point{400000, 6000000} + place).value().cell];
  }
};
INSTANTIATE_TEST_SUITE_P(, Domains, all_mesh_kinds());
} // namespace

TEST_P(Domains, RefineWhatIsFlaggedAndCoverTheSameGround)
{
  EXPECT_FALSE(domain->adapt(flags_for(0), {}));
  ASSERT_TRUE(domain->adapt(flags_for(2), {}));
  EXPECT_EQ(level_at({13, 27}), 2);
  EXPECT_EQ(level_at({133, 27}), 0);
  EXPECT_NEAR(total_area(mesh()), 160 * 40, 1e-6);
  EXPECT_FALSE(domain->adapt(flags_for(2), {}));
}

TEST_P(Domains, CoarsenBackToTheFirstMeshIfTheWaterAllows)
{
  const std::size_t n_first = mesh().cells.size();
  domain->adapt(flags_for(2), {});
  Flags vetoed = flags_for(0);
  vetoed.may_coarsen = [](const CellRange &) { return false; };
  EXPECT_FALSE(domain->adapt(vetoed, {}));

  for (int round = 0; round < 5; ++round)
    domain->adapt(flags_for(0), {});
  EXPECT_EQ(mesh().cells.size(), n_first);
}

TEST_P(Domains, RefineAlongALead)
{
  Flags flags = flags_for(2);
  const unsigned int cell = Locator(mesh()).find({400033, 6000011}).value().cell;
  flags.leads = {{cell, {{400033, 6000011}, {400123, 6000011}}, 1}};
  domain->adapt(flags, {});
  EXPECT_EQ(level_at({111, 11}), 2);
  EXPECT_LT(level_at({155, 38}), 2);
}

TEST_P(Domains, GiveTheMeshOfACheckpointWithItsGround)
{
  domain->adapt(flags_for(2),
                [](const std::shared_ptr<Mesh> &next)
                {
                  if (!next->subgrid)
                  {
                    next->cells[3].bed = {1, 2, 3};
                    return;
                  }
                  std::vector<double> lifts = next->subgrid->lifts();
                  lifts[3] = 0.25;
                  next->subgrid = next->subgrid->lifted(lifts);
                });
  Archive checkpoint = domain->first.identity;
  domain->save(checkpoint);

  const std::unique_ptr<Domain> resumed = make_domain({problem, MPI_COMM_SELF, notes, &checkpoint});
  const Mesh &again = *resumed->leaves().mesh;
  ASSERT_EQ(again.cells.size(), mesh().cells.size());
  if (again.subgrid)
    EXPECT_EQ(again.subgrid->pool(3).relief.lift, 0.25);
  else
    EXPECT_THAT(again.cells[3].bed, ElementsAre(1, 2, 3));
  for (unsigned int c = 0; c < again.cells.size(); ++c)
  {
    EXPECT_EQ(norm(again.centre(c) - mesh().centre(c)), 0);
    EXPECT_EQ(again.cells[c].bed, mesh().cells[c].bed);
  }
}

TEST_P(Domains, MayBeDistributedAtAnyTime)
{
  int changes = 0;
  domain->before_change = [&] { ++changes; };
  for (const double level : {1, 2, 0})
  {
    domain->distribute({}, {});
    const int before = changes;
    ASSERT_TRUE(domain->adapt(flags_for(level), {}));
    EXPECT_GT(changes, before);
    EXPECT_EQ(domain->distribute({}, {}).discretization.cell_layout.n_owned, mesh().cells.size());
  }
}
} // namespace dwe::testing
