#include <gmock/gmock.h> // Before deal.II, whose macro Assert has the name of a function in it.

#include <dwe/base/paged_array.h>
#include <dwe/mesh/geometry/locator.h>
#include <dwe/schemes/fine_flood.h>
#include <dwe/schemes/forcing/sheet_flow.h>
#include <dwe/subgrid/sampling.h>

#include <mesh/cases.h>
#include <random.h>

namespace dwe::testing
{
namespace
{
double bumps(const Point &p)
{
  return 0.01 * p.x + std::sin(p.x / 2.3) * std::cos(p.y / 3.1);
}

Mesh sampled(const Function &terrain, Settings settings = lattice(4))
{
  settings.terrain.elevation = field(terrain);
  Mesh mesh = build(settings);
  add_subgrid(mesh,
              std::make_shared<FineTerrain>(settings, mesh, friction_laws().create("Manning", {}),
                                            0.5, std::vector<Bank>()));
  return mesh;
}

Corners horizontal(const Mesh &mesh, unsigned int cell, double level)
{
  return shifted(scaled(mesh.cells[cell].bed, -1), level);
}

TEST(Relief, HoldsTheVolumeOfATrenchAtAnyLevel)
{
  const Mesh mesh = sampled([](const Point &p) { return std::min(2.0, std::abs(p.y - 41) / 2); });
  for (const double level : {0.3, 1.0, 2.0, 3.0})
  {
    double volume = 0;
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      volume += mesh.area(c) * storage_of(mesh, c).mean_depth(horizontal(mesh, c, level));
    const double exact = level <= 2 ? 200 * level * level : 800 + 1e4 * (level - 2);

    // At 2 the whole plain is about to get wet, and the samples round off that kink.
    EXPECT_NEAR(volume / exact, 1, level < 1 ? 0.05 : level == 2 ? 0.02 : 0.01) << level;
  }
}

TEST(Relief, MomentsHaveAnExactDerivativeAndAnInverse)
{
  const Mesh mesh = sampled(bumps);
  Random random(1);
  constexpr double g = 0.03, h = 1e-6;
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
  {
    const CellStorage &storage = storage_of(mesh, c);
    const Corners v = storage.with_mean_depth({random.uniform(-1, 1), random.uniform(-1, 1), 0},
                                              random.magnitude(1e-6, 3));
    Block<3> derivative, unused;
    const Corners moments = storage.moments(v, g, derivative);
    const Corners found = storage.inverse(moments, g, {});
    for (unsigned int j = 0; j < 3; ++j)
    {
      EXPECT_NEAR(found[j], v[j], 1e-4);
      Corners above = v, below = v;
      above[j] += h;
      below[j] -= h;
      for (unsigned int i = 0; i < 3; ++i)
        EXPECT_NEAR((storage.moments(above, g, unused)[i] - storage.moments(below, g, unused)[i]) /
                        (2 * h),
                    derivative[3 * i + j], 1e-6);
    }
  }
}

TEST(Relief, FindsTheSameInverseFromANearGuess)
{
  const Mesh mesh = sampled(bumps);
  Random random(3);
  constexpr double g = 0.03;
  for (unsigned int c = 0; c < mesh.cells.size(); ++c)
  {
    const CellStorage &storage = storage_of(mesh, c);
    const double depth = random.magnitude(1e-4, 3);
    const Corners v =
        storage.with_mean_depth({random.uniform(-1, 1), random.uniform(-1, 1), 0}, depth);
    Block<3> unused;
    const Corners found = storage.inverse(storage.moments(v, g, unused), g,
                                          storage.with_mean_depth(scaled(v, 1.1), 0.8 * depth));
    EXPECT_THAT(found, ::testing::Pointwise(::testing::DoubleNear(1e-4), v));
    EXPECT_NEAR(storage.mean_depth(found) / depth, 1, 1e-10);
  }
}

TEST(Relief, WorksOnPacksAsOnSingleSamples)
{
  const Mesh mesh = sampled(bumps);
  const std::shared_ptr law = friction_laws().create("Manning", {});
  const Friction friction(*law, {0.01, 0.1}, false);
  Random random(4);
  for (const auto &cell : mesh.subgrid->cells)
  {
    const Corners v{random.uniform(-1, 1), random.uniform(-1, 1), random.uniform(-1, 1)};
    double conveyance = 0, deepest = -HUGE_VAL;
    for (const Sample &sample : cell->relief.samples())
    {
      conveyance += double{sample.weight} * sample.conductivity *
                    friction.flowing_conveyance_of(sample.depth(v).value).value;
      deepest = std::max(deepest, sample.of(v) - sample.foot);
    }
    EXPECT_NEAR(cell->relief.conveyance(v, friction).value, conveyance, 1e-12 * conveyance);
    const Sample found = cell->relief.deepest_sample(v);
    EXPECT_NEAR(found.of(v) - found.foot, deepest, 1e-14);
  }
}

TEST(Subgrid, NeighboursSeeOneProfileOnTheirEdge)
{
  const Mesh mesh = sampled(bumps, square(30));
  const auto levels = [&](unsigned int side)
  {
    const Corners &bed = mesh.cells[side / 3].bed;
    std::vector<double> result;
    for (const Sample &s : mesh.subgrid->cells[side / 3]->sides[side % 3])
      result.push_back((1 - s.second) * bed[side % 3] + s.second * bed[(side + 1) % 3] + s.foot);
    return result;
  };
  for (unsigned int side = 0; side < 3 * mesh.cells.size(); ++side)
    if (const unsigned int twin = mesh.subgrid->twins[side]; twin != no_twin)
    {
      EXPECT_THAT(levels(side), ::testing::Pointwise(::testing::DoubleNear(1e-6), levels(twin)));
    }
}

TEST(Subgrid, FiniteVolumesShareAllTheGroundAndSurviveTheWayToAnotherRank)
{
  const Mesh mesh = sampled(bumps, for_finite_volumes(square(30)));
  Packer sent, again;
  mesh.subgrid->pack(sent);
  Unpacker received(sent.bytes);
  const Subgrid copy = Subgrid::unpack(received);
  copy.pack(again);
  EXPECT_EQ(again.bytes, sent.bytes);
  double area = 0;
  for (const FineVertex &vertex : copy.vertices)
    area += vertex.area;
  EXPECT_NEAR(area, 1e4, 1e-6);
}

TEST(FineFlood, KeepsTheVolumeInVAndGivesTheTrueDepthAtAPoint)
{
  const auto mesh = std::make_shared<Mesh>(sampled(bumps));
  const std::shared_ptr law = friction_laws().create("Manning", {});
  Flood flood;
  flood.mesh = mesh;
  flood.law = law;
  flood.v.resize(mesh->cells.size());
  flood.fine.resize(mesh->cells.size());
  for (unsigned int c = 0; c < mesh->cells.size(); ++c)
  {
    const Corners surface = horizontal(*mesh, c, 0.4), lambda{0.2, 0.3, 0.5};
    set_fine_water(c, surface, {}, flood);
    EXPECT_NEAR(
        cut_storage(CellShape::triangle).mean_depth(spread_over_plane(*mesh, c, surface, 0)),
        storage_of(*mesh, c).mean_depth(surface), 1e-12);
    EXPECT_NEAR(flood.at(c, lambda).depth, std::max(0.0, 0.4 - bumps(mesh->point(c, lambda))),
                1e-12);
  }
}

TEST(FineFlood, LeavesDryADipThatOnlyThePlaneOfAPuddleFarBelowPassesOver)
{
  const Point dip{24.37, 24.61};
  const auto mesh = std::make_shared<Mesh>(
      sampled([&](const Point &p) { return 0.1 * p.x - (norm(p - dip) < 1e-3 ? 0.5 : 0); }));
  const auto [cell, lambda] = Locator(*mesh).find(dip).value();
  Flood flood;
  flood.mesh = mesh;
  flood.law = friction_laws().create("Manning", {});
  flood.v.resize(mesh->cells.size());
  flood.fine.resize(mesh->cells.size());
  const auto depth_under = [&, cell = cell, lambda = lambda](double at_foot, double at_top)
  {
    Corners surface;
    for (unsigned int i = 0; i < 3; ++i)
      surface[i] = at_foot + (at_top - at_foot) * mesh->corner(cell, i).x / 25;
    set_fine_water(cell, surface, {}, flood);
    return flood.at(cell, lambda).depth;
  };

  // The puddle ends at x = 6.25, where the ground is 1.3 m below the dip's floor.
  EXPECT_EQ(depth_under(0.05, -0.15), 0);
  EXPECT_NEAR(depth_under(0.05, 0.05), 0.55, 1e-6);
}

// With alpha = 2 and no inflow, dV/dt = -V² / (A k²), so V = V0 / (1 + V0 t / (A k²)).
TEST(SheetFlow, RecedesAsAKinematicReservoir)
{
  Detention detention;
  detention.sheet = 3;
  double volume = 2;
  for (int step = 0; step < 10; ++step)
    volume -= 100 * SheetFlow({volume, 100, 0, 0, 100}, detention, 2).outflow(0.5, 0);
  EXPECT_NEAR(volume, 2 / (1 + 2 * 1000 / 900.0), 1e-3);
}

TEST(SheetFlow, NeverGivesMoreThanItHas)
{
  Random random(2);
  for (int trial = 0; trial < 1000; ++trial)
  {
    Detention detention;
    detention.sheet = random.magnitude(1e-3, 100);
    const SheetFlow::Situation now{random.magnitude(1e-9, 10), random.magnitude(1e-6, 100),
                                   trial % 2 * random.magnitude(1e-9, 1),
                                   trial % 3 * random.magnitude(1e-9, 1),
                                   random.magnitude(1e-3, 1e5)};
    const SheetFlow sheet(now, detention, 5. / 3);
    EXPECT_GE(std::min(sheet.outflow(0, 0), sheet.outflow(1, 0)), 0);
    EXPECT_LE((sheet.outflow(0.5, now.inflow) + sheet.met * now.demand) * now.step,
              (now.volume + now.inflow * now.step) * (1 + 1e-12));
  }
}

TEST(PagedArray, HasTheDefaultWhereNothingWasWritten)
{
  PagedArray<int> array(1000);
  array.write(999) = 7;
  EXPECT_EQ(std::tuple(array[0], array[998], array[999]), std::tuple(0, 0, 7));
}
} // namespace
} // namespace dwe::testing
