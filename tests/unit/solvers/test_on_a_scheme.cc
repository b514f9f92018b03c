#include <dwe/cut_cell/moments.h>

#include <gtest/gtest.h>
#include <rough.h>

namespace dwe::testing
{
namespace
{
using Linear = Settings::Solver::Linear;

Subset everywhere(const Scheme &scheme)
{
  Subset region(scheme.layout.n_nodes);
  for (const unsigned int node : Rough::all_nodes(scheme))
    region.insert(node);
  return region;
}
} // namespace

TEST(LinearSolvers, SolveTheSystemOfTheChosenNodesAndLeaveTheOthers)
{
  for (const Method method : {Method::dg, Method::finite_volume})
    for (const Linear choice : {Linear::automatic, Linear::trilinos_amg, Linear::direct})
    {
      SCOPED_TRACE(::testing::Message() << static_cast<int>(method) << static_cast<int>(choice));
      Rough rough(method, false, "Darcy", 1);
      rough.settings.solver.linear_solver = choice;
      Scheme &scheme = rough.make();
      for (double &v : scheme.solution)
        v = 2 + 0.1 * v;
      Rough::evaluate(scheme);

      const unsigned int block = scheme.layout.block;
      const std::size_t n = scheme.layout.n_unknowns();
      const std::vector<double> matrix = Rough::dense_jacobian(scheme, 5);
      Indices nodes;
      std::vector<double> expected(n), residual(n), tolerance, change(n);
      for (const unsigned int node : Rough::all_nodes(scheme))
      {
        tolerance.push_back(rough.random.magnitude(0.1, 10));
        if (node % 5 == 0)
          continue;
        nodes.push_back(node);
        for (unsigned int i = 0; i < block; ++i)
          expected[block * node + i] = rough.random.uniform(-1, 1);
      }
      for (std::size_t k = 0; k < matrix.size(); ++k)
        residual[k / n] -= matrix[k] * expected[k % n];

      const auto solver = make_linear_solver(scheme);

      // No iteration reaches a residual below zero, and it must say so.
      if (choice != Linear::direct)
      {
        EXPECT_FALSE(solver->solve({nodes, 5, residual, tolerance, -1, -1}, change).converged);
      }
      EXPECT_TRUE(solver->solve({nodes, 5, residual, tolerance, 1e-12, 0}, change).converged);
      for (std::size_t i = 0; i < n; ++i)
        ASSERT_NEAR(change[i], expected[i], 1e-8) << i;
    }
}

TEST(StageResidual, AfterALocalMoveIsThatOfAFreshStart)
{
  Rough rough(Method::cut_cell_dg, false, "Manning", 1);
  Scheme &scheme = rough.make();
  Subset region = everywhere(scheme);
  const std::vector<double> rhs = scheme.moments;
  StageResidual residual(scheme, region, {1e-3, 0.03, 50});
  residual.begin(rhs, 2);
  for (std::size_t i = 0; i < rhs.size(); ++i)
    ASSERT_DOUBLE_EQ(residual.values[i], 2 * scheme.net_outflow[i]);

  const double before = residual.distance();
  scheme.storage->set_values(22, Corners{0.9, -0.3, 0.4}.data());
  const Merit merit = residual.update({22}, StageResidual::Fluxes::evaluated);
  EXPECT_NEAR(merit.after - merit.before, residual.distance() - before, 1e-12 * before);

  StageResidual fresh(scheme, region, {1e-3, 0.03, 50});
  fresh.begin(rhs, 2);
  EXPECT_EQ(residual.values, fresh.values);
  EXPECT_EQ(residual.unsolved.list(), fresh.unsolved.list());
}

TEST(Newton, FindsTheSolutionThatARightHandSideWasMadeFrom)
{
  for (const Method method : {Method::cut_cell_dg, Method::dg})
  {
    Rough rough(method, false, "Manning", 3);
    Scheme &scheme = rough.make();
    for (unsigned int i = 0; i < scheme.solution.size(); ++i)
      scheme.solution[i] = 1002 - rough.mesh->cells[i / 3].bed[i % 3] -
                           0.01 * (rough.mesh->corner(i / 3, i % 3).x - Rough::origin.x);
    Rough::evaluate(scheme);
    const GhostedVector expected = scheme.solution;
    std::vector<double> rhs = scheme.moments;
    for (std::size_t i = 0; i < rhs.size(); ++i)
      rhs[i] += 0.5 * scheme.net_outflow[i];

    for (double &v : scheme.solution)
      v *= rough.random.uniform(0.8, 1.2);
    Rough::evaluate(scheme);
    Subset region = everywhere(scheme);
    Newton newton(scheme, region, expected, {1e-8, 1e-3, 30});
    ASSERT_TRUE(newton.solve(rhs, 0.5, false));
    for (std::size_t i = 0; i < rhs.size(); ++i)
      ASSERT_NEAR(scheme.solution[i], expected[i], 1e-7) << i;
  }
}

// The damping must leave no trace in the solution, also where the shore cuts the cells.
TEST(Newton, FindsThePapersSolutionWithoutSlopeStorage)
{
  Rough rough(Method::cut_cell_dg, true, "Darcy", 3);
  rough.problem->regularization.slope_storage = 0;
  Scheme &scheme = rough.make();
  ASSERT_NE(scheme.tilt_damping, nullptr);
  for (unsigned int i = 0; i < scheme.solution.size(); ++i)
    scheme.solution[i] =
        i % 3 == i / 3 % 3 ? rough.random.uniform(0.2, 0.6) : rough.random.uniform(-2, 0.3);
  Rough::evaluate(scheme);
  const GhostedVector expected = scheme.solution;
  const double weight = 1e-3;
  std::vector<double> rhs = scheme.moments;
  for (std::size_t i = 0; i < rhs.size(); ++i)
    rhs[i] += weight * scheme.net_outflow[i];

  for (double &v : scheme.solution)
    v *= rough.random.uniform(0.7, 1.3);
  Rough::evaluate(scheme);
  Subset region = everywhere(scheme);
  Newton newton(scheme, region, expected, {1e-10, 1e-3, 80});
  ASSERT_TRUE(newton.solve(rhs, weight, false));
  for (std::size_t i = 0; i < rhs.size(); ++i)
    ASSERT_NEAR(scheme.solution[i], expected[i], 1e-5) << i;
}

// Random water on a random bed makes Newton's method stall in a long step. Whichever cells then get
// remedies, each one's volume must solve its equation, and no remedy may outlast the step.
TEST(Stepper, GetsPastStalledStagesWithEachVolumeSolved)
{
  unsigned int stalled = 0;
  for (unsigned int seed = 0; seed < 20; ++seed)
  {
    SCOPED_TRACE(seed);
    Rough rough(Method::cut_cell_dg, false, "Manning", seed);
    rough.settings.time.implicit_euler = true;
    Scheme &scheme = rough.make();
    const Indices nodes = Rough::all_nodes(scheme);
    const auto n_treated = [&]
    {
      return std::count_if(nodes.begin(), nodes.end(),
                           [&](unsigned int node)
                           { return scheme.tilt_control->remedy(node).extra_storage > 0; });
    };
    const std::vector<double> before = scheme.moments;
    const double step = 10;
    Stepper stepper(scheme, rough.state_at_rest(), 0, {1e-6, 0.03, 80});
    if (stepper.attempt({0, step, step}).converged)
    {
      stalled += n_treated() > 0 ? 1 : 0;
      for (const unsigned int node : nodes)
        EXPECT_NEAR(scheme.volume(node),
                    scheme.layout.total(before, node) -
                        step * scheme.layout.total(scheme.net_outflow, node),
                    1e-4 * scheme.area[node]);
      stepper.accept();
    }
    else
    {
      stepper.reject();
      EXPECT_EQ(scheme.moments, before);
    }
    EXPECT_EQ(n_treated(), 0);
  }
  EXPECT_GE(stalled, 10);
}

TEST(Stepper, ConservesVolumeAndKeepsItPositiveOnRandomBeds)
{
  for (unsigned int seed = 0; seed < 20; ++seed)
  {
    SCOPED_TRACE(seed);
    Rough rough(seed % 2 == 0 ? Method::cut_cell_dg : Method::finite_volume, false, "Manning",
                seed);
    rough.settings.time.implicit_euler = seed % 4 > 1;
    Scheme &scheme = rough.make();
    const NodeLayout &layout = scheme.layout;
    Stepper stepper(scheme, rough.state_at_rest(), 0, {1e-3, 0.03, 50});
    const double initial = stepper.volume();
    double expected = initial, time = 0, step = 0.01;
    for (int attempts = 0; time < 300; ++attempts)
    {
      ASSERT_LT(attempts, 100);
      if (!stepper.attempt({time, time + step, step, 0, HUGE_VAL, time + step >= 300}).converged)
      {
        stepper.reject();
        step /= 2;
        continue;
      }
      stepper.accept();
      time += std::exchange(step, std::min(1.5 * step, 20.0));
      for (std::size_t term = 0; term < stepper.ledger().gained.size(); ++term)
        expected += stepper.ledger().gained[term] - stepper.ledger().lost[term];
      for (unsigned int node = 0; node < layout.n_nodes; ++node)
        ASSERT_GE(scheme.volume(node) +
                      layout.total(*rough.states.back().find("solver/carry"), node),
                  -1e-12 * initial);
    }

    // The volume is measured afresh from v.
    double volume = 0;
    for (unsigned int node = 0; node < layout.n_nodes; ++node)
      volume += layout.block == 1
                    ? scheme.volume(node)
                    : rough.mesh->area(node) * mean_depth(load<3>(layout.at(scheme.solution, node)),
                                                          CellShape::triangle);
    EXPECT_GT(std::abs(volume - initial), 0.01 * initial);
    EXPECT_NEAR(volume, expected, 1e-9 * initial);
  }
}
} // namespace dwe::testing
