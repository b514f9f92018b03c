#include <dwe/cut_cell/level_rule.h>
#include <dwe/cut_cell/moments.h>
#include <dwe/cut_cell/quadrature_generator.h>

#include <gtest/gtest.h>
#include <random.h>

namespace dwe
{
namespace
{
/// A level set with one or two wet corners, down to slivers of 1e-6 of the cell's width.
Corners random_cut(testing::Random &random)
{
  Corners v{random.magnitude(1e-6, 1), -random.magnitude(1e-6, 1),
            random.magnitude(1e-6, 1) * (random.uniform(0, 1) < 0.5 ? 1 : -1)};
  std::rotate(v.begin(), v.begin() + static_cast<int>(random.uniform(0, 3)), v.end());
  return v;
}

/// The mean of max(0, v)^k is twice the divided difference of its second antiderivative.
double mean_power(const Corners &v, int k)
{
  __float128 sum = 0;
  for (unsigned int i = 0; i < 3; ++i)
  {
    __float128 power = v[i] > 0 ? 1 : 0;
    for (int n = 0; n < k + 2; ++n)
      power *= v[i];
    const __float128 own = v[i];
    sum += power / ((own - v[(i + 1) % 3]) * (own - v[(i + 2) % 3]));
  }
  return static_cast<double>(2 * sum / ((k + 1) * (k + 2)));
}

template <typename Function>
double integrate(const Quadrature &rule, const Function &f)
{
  double sum = 0;
  for (const QuadraturePoint &point : rule)
    sum += point.weight * f(point.lambda);
  return sum;
}
} // namespace

TEST(QuadratureGenerator, IntegratesPowersOfTheDepthOverSlivers)
{
  testing::Random random(1);
  QuadratureGenerator generator;
  for (int trial = 0; trial < 2000; ++trial)
  {
    const Corners v = random_cut(random);
    generator.generate(v);
    for (int k = 0; k <= 5; ++k)
    {
      const double sum = integrate(generator.get_wet_quadrature(), [&](const Corners &lambda)
                                   { return std::pow(interpolate(v, lambda), k); });
      ASSERT_NEAR(sum / mean_power(v, k), 1, 1e-11) << v[0] << ' ' << v[1] << ' ' << v[2];
    }
  }
}

TEST(QuadratureGenerator, BothSidesTogetherAreTheCell)
{
  testing::Random random(2);
  const auto monomial = [](const Corners &l) { return l[0] * l[0] * l[1] * l[1] * l[2]; };
  for (const unsigned int subdivisions : {1, 3})
  {
    QuadratureGenerator generator(subdivisions);
    for (const Corners &v : {random_cut(random), random_cut(random), Corners{}, Corners{1, 0, -1},
                             Corners{0, 0, 1}, Corners{0, 0, -1}})
    {
      generator.generate(v);
      // 2! 2! 1! 2 / 7!
      EXPECT_NEAR(integrate(generator.get_wet_quadrature(), monomial) +
                      integrate(generator.get_dry_quadrature(), monomial),
                  8. / 5040, 1e-17);
    }
  }
}

TEST(LevelRule, IsExactForQuadratics)
{
  testing::Random random(3);
  for (int trial = 0; trial < 2000; ++trial)
  {
    const Corners v = shifted(random_cut(random), trial % 2 == 0 ? 0 : 1.5);
    ASSERT_NEAR(mean_above(v, 0, [](double h) { return h * h; }) / mean_power(v, 2), 1, 1e-9);
  }
  EXPECT_NEAR(mean_above(Corners{2, 2, 2}, 0, [](double h) { return h * h; }), 4, 1e-14);
  EXPECT_NEAR(mean_above(Corners{3, 1, 1}, 2, [](double) { return 1.0; }), 0.25, 1e-15);
}

TEST(Interval, KeepsWhatIsPositive)
{
  Interval<double> part;
  part.keep({-1, 3});
  part.keep({1, 5}, -1, 4);
  double integral = 0;
  part.integrate([&](double s, double weight) { integral += weight * s * s * s; });
  EXPECT_NEAR(integral, (std::pow(0.75, 4) - std::pow(0.25, 4)) / 4, 1e-16);
  part.keep({-9, 1});
  EXPECT_TRUE(part.empty());
}

TEST(Moments, AreThoseOfTheDepth)
{
  testing::Random random(4);
  QuadratureGenerator generator;
  for (int trial = 0; trial < 2000; ++trial)
  {
    const Corners v = random_cut(random);
    generator.generate(v);
    const Corners m = Moments(0)(v);
    for (unsigned int i = 0; i < 3; ++i)
      ASSERT_NEAR(m[i] / integrate(generator.get_wet_quadrature(), [&](const Corners &lambda)
                                   { return lambda[i] * interpolate(v, lambda); }),
                  1, 1e-11);
    ASSERT_NEAR(mean_depth(v) / mean_power(v, 1), 1, 1e-12);
    ASSERT_NEAR(total(Moments(0.01)(v)), mean_depth(v), 1e-15);
  }
}

TEST(Moments, DerivativeMatchesDifferences)
{
  const Moments moments(0.01);
  for (const Corners &v : {Corners{0.3, -0.2, -0.9}, Corners{0.3, -0.2, 0.9}, Corners{1, 2, 3}})
    for (unsigned int j = 0; j < 3; ++j)
    {
      Corners up = v, down = v;
      up[j] += 1e-6;
      down[j] -= 1e-6;
      for (unsigned int i = 0; i < 3; ++i)
        EXPECT_NEAR(moments.derivative(v)[3 * i + j], (moments(up)[i] - moments(down)[i]) / 2e-6,
                    1e-9);
    }
}

TEST(Moments, InverseFindsVFromAnyGuess)
{
  testing::Random random(5);
  for (int trial = 0; trial < 20000; ++trial)
  {
    const Moments moments(random.magnitude(1e-4, 1e-1));
    const Corners v = random_cut(random);
    const double range = highest(v) - lowest(v);
    if (mean_depth(v) < 1e-10 * range) // The moments' rounding would hide the volume.
      continue;
    const Corners found = moments.inverse(moments(v), random_cut(random));
    for (unsigned int i = 0; i < 3; ++i)
      ASSERT_NEAR(found[i], v[i], 1e-8 * range) << v[0] << ' ' << v[1] << ' ' << v[2];
  }
}

TEST(Moments, EveryPositiveVolumeHasAnInverse)
{
  testing::Random random(6);
  const Moments moments(0.01);
  for (int trial = 0; trial < 20000; ++trial)
  {
    const double depth = trial % 100 == 0 ? 0 : random.magnitude(1e-14, 1);
    const double a = random.uniform(-1, 1) * random.magnitude(1e-9, 1),
                 b = random.uniform(-1, 1) * random.magnitude(1e-9, 1);
    const Corners m{depth / 3 + a, depth / 3 + b, depth / 3 - a - b};
    const Corners v = moments.inverse(m, random_cut(random));
    const double size = depth + std::abs(a) + std::abs(b);
    ASSERT_NEAR(mean_depth(v), depth, 1e-12 * size);
    for (unsigned int i = 0; i < 3; ++i)
      ASSERT_NEAR(moments(v)[i], m[i], 1e-7 * size) << m[0] << ' ' << m[1] << ' ' << m[2];
  }
}
} // namespace dwe
