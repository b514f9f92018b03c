#include <dwe/schemes/structures/structure_flow.h>

#include <gtest/gtest.h>
#include <rough.h>

namespace dwe::testing
{
namespace
{
template <typename Body>
void for_each_scheme(const Body &body)
{
  unsigned int seed = 0;
  for (const Method method : {Method::cut_cell_dg, Method::dg, Method::finite_volume})
    for (const bool published : {false, true})
      for (const char *const law : {"Manning", "Chezy", "Darcy", "power"})
      {
        SCOPED_TRACE(::testing::Message()
                     << static_cast<int>(method) << ' ' << published << ' ' << law);
        Rough rough(method, published, law, ++seed);
        body(rough);
      }
  for (const Method method : {Method::cut_cell_dg, Method::finite_volume})
  {
    SCOPED_TRACE(::testing::Message() << static_cast<int>(method) << " on the fine terrain");
    Rough rough(method, false, "Manning", ++seed);
    rough.add_fine_terrain();
    body(rough);
  }
}
} // namespace

TEST(Scheme, JacobianMatchesFiniteDifferences)
{
  for_each_scheme([](Rough &rough) { expect_exact_jacobian(rough.make()); });
}

TEST(Scheme, JacobianIsExactOnSquaresWithHangingFaces)
{
  unsigned int seed = 0;
  for (const auto &[method, published, is_fine] : {std::tuple{Method::cut_cell_dg, false, false},
                                                   {Method::cut_cell_dg, false, true},
                                                   {Method::cut_cell_dg, true, false},
                                                   {Method::dg, false, false}})
  {
    SCOPED_TRACE(++seed);
    Rough rough(method, published, "Manning", seed);
    if (is_fine)
      rough.add_fine_terrain();
    rough.use_squares();
    Scheme &scheme = rough.make();
    ASSERT_EQ(scheme.offline_data.mesh.cells.size(), 54);
    expect_exact_jacobian(scheme);
  }
}

TEST(Scheme, JacobianIsExactWithACulvertACrestAndARatingCurve)
{
  unsigned int seed = 0;
  for (const Method method : {Method::cut_cell_dg, Method::finite_volume})
    for (const bool is_fine : {false, true})
      for (const auto assembly :
           {Settings::Solver::Assembly::tables, Settings::Solver::Assembly::mesh_loop})
      {
        SCOPED_TRACE(++seed);
        Rough rough(method, false, "Manning", seed);
        rough.settings.solver.assembly = assembly;
        rough.settings.boundaries[1] = {
            "east", {}, "rating curve", nullptr, {{{"Value", rating_curve}}}};
        rough.add_crest();
        rough.add_culvert();
        rough.problem = std::make_unique<Problem>(rough.settings);
        rough.problem->set_scales({});
        if (is_fine)
          rough.add_fine_terrain();
        Scheme &scheme = rough.make();
        // The culvert's ends need water.
        for (unsigned int i = 0; i < scheme.solution.size(); ++i)
          scheme.solution[i] += 0.45;
        Rough::evaluate(scheme);
        ASSERT_NE(scheme.structures->discharges(std::vector<double>(scheme.layout.n_nodes, 1))[0],
                  0);
        ASSERT_TRUE(is_fine || std::count(scheme.crests.begin(), scheme.crests.end(), true) > 2);
        expect_exact_jacobian(scheme);
      }
}

TEST(Scheme, JacobianIsExactOnAFilmOfEvenDepth)
{
  Rough rough(Method::cut_cell_dg, false, "Manning", 1);
  Scheme &scheme = rough.make();
  scheme.solution = 0.3;
  Rough::evaluate(scheme);
  expect_exact_jacobian(scheme);
}

TEST(Scheme, WhatOneNodeLosesItsNeighbourGains)
{
  for_each_scheme(
      [](Rough &rough)
      {
        rough.settings.infiltration = {};
        const Scheme &scheme = rough.make();
        double lost = 0, left = 0;
        std::vector<Transfer> transfers;
        for (const unsigned int node : Rough::all_nodes(scheme))
        {
          lost += scheme.layout.total(scheme.net_outflow, node);
          scheme.assembly->transfers(node, transfers);
          for (const Transfer &transfer : transfers)
            left += transfer.to == no_index ? transfer.discharge : 0;
        }
        EXPECT_GT(std::abs(left), 0.01);
        EXPECT_NEAR(lost, left, 1e-10);
      });
}

TEST(DgJacobian, IsBoundedBetweenSliversWhoseVolumeIsLostToRounding)
{
  Rough rough(Method::cut_cell_dg, false, "Manning", 1);
  rough.problem->regularization.delta_1 = 1e-6;
  rough.problem->regularization.delta_2 = 1e-5;
  Scheme &scheme = rough.make();
  for (unsigned int i = 0; i < scheme.solution.size(); ++i)
    scheme.solution[i] = i % 3 == 0 ? 2e-5 : -rough.random.uniform(100, 200);
  Rough::evaluate(scheme);
  for (const double entry : Rough::dense_jacobian(scheme, 1))
    ASSERT_LT(std::abs(entry), 1e6);
}

// For q = sqrt(x), Newton's method on q = 0 goes from x to -x and back for ever.
TEST(Secant, BreaksTheCycleOnASquareRootAndThenGivesWayToTheTangent)
{
  const auto law = friction_laws().create("Manning", {});
  const Friction friction(*law);
  for (const double target : {1e-4, 0.05})
  {
    Secant secant;
    double slope = 1, factor = 0;
    for (int iteration = 0; iteration < 8; ++iteration)
    {
      factor = secant.update({slope, 0}, friction,
                             iteration == 0 ? Linearization::first_iterate
                                            : Linearization::later_iterate);
      const auto x = Dual<1>::unknown(slope, 0, 0);
      const Dual<1> flux = friction.slope_factor(x, Dual<1>(), factor) * x;
      slope -= (flux.value - target) / flux.d[0][0];
    }
    EXPECT_NEAR(slope / (target * target), 1, 1e-9);
    EXPECT_EQ(factor, 1);
  }
}

TEST(Secant, IsPicardsOnlyForTheFirstIterateInAPond)
{
  const auto law = friction_laws().create("Manning", {});
  const Friction friction(*law);
  EXPECT_EQ(Secant().update({1e-5, 0}, friction, Linearization::first_iterate, true), 0);
  EXPECT_EQ(Secant().update({1e-5, 0}, friction, Linearization::first_iterate, false), 1);
  EXPECT_EQ(Secant().update({1e-5, 0}, friction, Linearization::exact, true), 1);
}
} // namespace dwe::testing
