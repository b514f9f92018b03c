#include "rough.h"

#include <dwe/cut_cell/moments.h>
#include <dwe/solvers/stepper.h>

#include <gtest/gtest.h>

namespace dwe::testing
{
namespace
{
template <typename Body>
void for_each_scheme(const std::vector<Method> &methods, const Body &body)
{
  unsigned int seed = 0;
  for (const Method method : methods)
    for (const bool published : {false, true})
      for (const char *const law : {"Manning", "Chezy", "Darcy", "power"})
      {
        SCOPED_TRACE(::testing::Message()
                     << static_cast<int>(method) << ' ' << published << ' ' << law);
        Rough rough(method, published, law, ++seed);
        body(rough);
      }
}

const std::vector<Method> all_methods{Method::cut_cell_dg, Method::dg, Method::finite_volume};

std::vector<double> dense_jacobian(const Scheme &scheme, double weight)
{
  const unsigned int b = scheme.block;
  const std::size_t n = scheme.v.size();
  std::vector<double> matrix(n * n);
  for (unsigned int node = 0; node < scheme.n_nodes(); ++node)
  {
    const auto others = scheme.neighbours[node];
    std::vector<double> blocks(b * b * (others.size() + 1));
    scheme.linearize(node, weight, blocks.data());
    for (unsigned int k = 0; k < blocks.size(); ++k)
    {
      const unsigned int slot = k / (b * b);
      matrix[(b * node + k / b % b) * n + b * (slot == 0 ? node : others[slot - 1]) + k % b] =
          blocks[k];
    }
  }
  return matrix;
}
} // namespace

TEST(Scheme, JacobianMatchesFiniteDifferences)
{
  for_each_scheme(
      all_methods,
      [](Rough &rough)
      {
        Scheme &scheme = rough.make();
        const double weight = 3, h = 1e-7;
        const std::size_t n = scheme.v.size();
        const std::vector<double> matrix = dense_jacobian(scheme, weight);
        for (std::size_t j = 0; j < n; ++j)
        {
          if (scheme.imposed(j / scheme.block))
            continue;
          std::vector<double> difference(n);
          const double value = scheme.v[j];
          for (const double sign : {1, -1})
          {
            scheme.v[j] = value + sign * h;
            rough.evaluate();
            for (std::size_t i = 0; i < n; ++i)
              difference[i] += sign * (scheme.m[i] + weight * scheme.loss[i]) / (2 * h);
          }
          scheme.v[j] = value;
          for (std::size_t i = 0; i < n; ++i)
            ASSERT_NEAR(matrix[i * n + j], difference[i], 1e-4 + 1e-6 * std::abs(difference[i]))
                << i << ' ' << j;
        }
      });
}

TEST(Scheme, WhatOneNodeLosesItsNeighbourGains)
{
  for_each_scheme(all_methods,
                  [](Rough &rough)
                  {
                    rough.settings.infiltration = {};
                    const Scheme &scheme = rough.make();
                    double lost = 0, left = 0;
                    std::vector<Transfer> transfers;
                    for (unsigned int node = 0; node < scheme.n_nodes(); ++node)
                    {
                      lost += scheme.total(scheme.loss, node);
                      scheme.transfers(node, transfers);
                      for (const Transfer &transfer : transfers)
                        left += transfer.to == no_index ? transfer.discharge : 0;
                    }
                    EXPECT_GT(std::abs(left), 0.01);
                    EXPECT_NEAR(lost, left, 1e-10);
                  });
}

TEST(DgJacobian, IsBoundedBetweenSliversWhoseVolumeIsLostToRounding)
{
  Rough rough(Settings::Discretization::Scheme::cut_cell_dg, false, "Manning", 1);
  rough.problem->regularization.delta_1 = 1e-6;
  rough.problem->regularization.delta_2 = 1e-5;
  Scheme &scheme = rough.make();
  for (unsigned int i = 0; i < scheme.v.size(); ++i)
    scheme.v[i] = i % 3 == 0 ? 2e-5 : -rough.random.uniform(100, 200);
  rough.evaluate();
  for (unsigned int node = 0; node < scheme.n_nodes(); ++node)
  {
    std::array<double, 36> blocks{};
    scheme.linearize(node, 1, blocks.data());
    for (const double entry : blocks)
      EXPECT_LT(std::abs(entry), 1e6);
  }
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
    Stepper stepper(scheme, State::at_rest(scheme.v), 0, {1e-3, 0.03, 50});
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
      for (std::size_t term = 0; term < stepper.ledger.gained.size(); ++term)
        expected += stepper.ledger.gained[term] - stepper.ledger.lost[term];
      for (unsigned int node = 0; node < scheme.n_nodes(); ++node)
        ASSERT_GE(scheme.total(scheme.m, node) + scheme.total(stepper.state().carry, node),
                  -1e-12 * initial);
    }

    // The volume is measured afresh from v.
    double volume = 0;
    for (unsigned int node = 0; node < scheme.n_nodes(); ++node)
      volume += scheme.block == 1
                    ? scheme.m[node]
                    : rough.mesh->area(node) * mean_depth(load<3>(&scheme.v[3 * node]));
    EXPECT_GT(std::abs(volume - initial), 0.01 * initial);
    EXPECT_NEAR(volume, expected, 1e-9 * initial);
  }
}
} // namespace dwe::testing
