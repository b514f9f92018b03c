#include <dwe/cut_cell/cell_storage.h>
#include <dwe/cut_cell/front_quadrature.h>
#include <dwe/cut_cell/moments.h>
#include <dwe/cut_cell/quadrature_generator.h>

#include <deal.II/base/quadrature_lib.h>

#include <gtest/gtest.h>
#include <random.h>

namespace dwe
{
namespace
{
constexpr CellShape triangle = CellShape::triangle;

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

template <typename Quadrature, typename Function>
double integrate(const Quadrature &rule, const Function &f)
{
  double sum = 0;
  for (const auto &point : rule)
    sum += point.weight * f(point.lambda);
  return sum;
}
} // namespace

TEST(QuadratureGenerator, IntegratesPowersOfTheDepthOverSlivers)
{
  testing::Random random(1);
  QuadratureGenerator<2> generator{dealii::QGauss<1>(4)};
  for (int trial = 0; trial < 2000; ++trial)
  {
    const Corners v = random_cut(random);
    generator.generate(v);
    for (int k = 0; k <= 6; ++k)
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
  const double exact = 8. / 5040; // 2! 2! 1! 2 / 7!
  QuadratureGenerator<2> generator{dealii::QGauss<1>(4)};
  for (const Corners &v :
       {random_cut(random), random_cut(random), Corners{}, Corners{1, 0, -1}, Corners{0, 0, 1},
        Corners{0, 0, -1}, Corners{2, 2, 2}, Corners{-1, -1, -1}})
  {
    generator.generate(v);
    EXPECT_NEAR(integrate(generator.get_wet_quadrature(), monomial) +
                    integrate(generator.get_dry_quadrature(), monomial),
                exact, 1e-17);
    for (const auto &point : generator.get_wet_quadrature())
      EXPECT_GT(point.interpolate(v), 0);
    for (const auto &point : generator.get_dry_quadrature())
      EXPECT_TRUE(point.interpolate(v) <= 0 || point.weight == 0);

    // A function that changes its sign gets FrontQuadrature's finer rule.
    for (const double offset : {1.0, -0.001})
    {
      double sum = 0;
      FrontQuadrature(triangle).integrate(
          v, [&](const Corners &lambda) { return monomial(lambda) + offset; },
          [&](const Corners &, double weight, double value) { sum += weight * value; });
      EXPECT_NEAR(sum, exact + offset, 1e-15);
    }
  }
}

TEST(QuadratureGenerator, DerivativesFollowTheShore)
{
  // With one wet corner the wet share is a² / ((a - b) (a - c)).
  const double a = 0.3, b = -0.2, c = -0.9, share = a * a / ((a - b) * (a - c));
  QuadratureGenerator<2, Dual<1>> generator{dealii::QGauss<1>(2)};
  generator.generate(
      {Dual<1>::unknown(a, 0, 0), Dual<1>::unknown(b, 0, 1), Dual<1>::unknown(c, 0, 2)});
  Dual<1> sum;
  for (const auto &point : generator.get_wet_quadrature())
    sum += point.weight;
  EXPECT_NEAR(sum.value, share, 1e-15);
  EXPECT_NEAR(sum.d[0][0], share * (2 / a - 1 / (a - b) - 1 / (a - c)), 1e-14);
  EXPECT_NEAR(sum.d[0][1], share / (a - b), 1e-14);
  EXPECT_NEAR(sum.d[0][2], share / (a - c), 1e-14);
}

TEST(CellStorage, OnlyTheSignedOneHoldsLessThanNothing)
{
  const Corners v{1, -2, -2};
  Block<3> derivative;
  EXPECT_NEAR(total(cut_storage(triangle).moments(v, 0.03, derivative)), 1. / 27, 1e-15);
  EXPECT_NEAR(total(signed_storage(triangle).moments(v, 0.03, derivative)), -1, 1e-15);
  for (const CellStorage *const storage : {&cut_storage(triangle), &signed_storage(triangle)})
  {
    const Corners found = storage->inverse(storage->moments(v, 0.03, derivative), 0.03, {});
    for (unsigned int i = 0; i < 3; ++i)
      EXPECT_NEAR(found[i], v[i], 1e-9);
    EXPECT_NEAR(storage->mean_depth(storage->with_mean_depth(v, -1)), storage->is_cut(v) ? 0 : -1,
                1e-15);
  }
}

TEST(LevelRule, IsExactForQuadratics)
{
  testing::Random random(3);
  for (int trial = 0; trial < 2000; ++trial)
  {
    const Corners v = shifted(random_cut(random), trial % 2 == 0 ? 0 : 1.5);
    ASSERT_NEAR(mean_above(v, triangle, 0, [](double h) { return h * h; }) / mean_power(v, 2), 1,
                1e-9);
  }
  EXPECT_NEAR(mean_above(Corners{2, 2, 2}, triangle, 0, [](double h) { return h * h; }), 4, 1e-14);
  EXPECT_NEAR(mean_above(Corners{3, 1, 1}, triangle, 2, [](double) { return 1.0; }), 0.25, 1e-15);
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
  QuadratureGenerator<2> generator{dealii::QGauss<1>(4)};
  for (int trial = 0; trial < 2000; ++trial)
  {
    const Corners v = random_cut(random);
    generator.generate(v);
    const Corners m = Moments(0, triangle)(v);
    for (unsigned int i = 0; i < 3; ++i)
      ASSERT_NEAR(m[i] / integrate(generator.get_wet_quadrature(), [&](const Corners &lambda)
                                   { return lambda[i] * interpolate(v, lambda); }),
                  1, 1e-11);
    ASSERT_NEAR(mean_depth(v, triangle) / mean_power(v, 1), 1, 1e-12);
    ASSERT_NEAR(total(Moments(0.01, triangle)(v)), mean_depth(v, triangle), 1e-15);
  }
}

TEST(Moments, DerivativeMatchesDifferences)
{
  const Moments moments(0.01, triangle);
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
    const Moments moments(random.magnitude(1e-4, 1e-1), triangle);
    const Corners v = random_cut(random);
    const double range = highest(v) - lowest(v);
    if (mean_depth(v, triangle) < 1e-10 * range) // The moments' rounding would hide the volume.
      continue;
    const Corners found = moments.inverse(moments(v), random_cut(random));
    for (unsigned int i = 0; i < 3; ++i)
      ASSERT_NEAR(found[i], v[i], 1e-8 * range) << v[0] << ' ' << v[1] << ' ' << v[2];
  }
}

TEST(Moments, EveryPositiveVolumeHasAnInverse)
{
  testing::Random random(6);
  const Moments moments(0.01, triangle);
  for (int trial = 0; trial < 20000; ++trial)
  {
    const double depth = trial % 100 == 0 ? 0 : random.magnitude(1e-14, 1);
    const double a = random.uniform(-1, 1) * random.magnitude(1e-9, 1),
                 b = random.uniform(-1, 1) * random.magnitude(1e-9, 1);
    const Corners m{depth / 3 + a, depth / 3 + b, depth / 3 - a - b};
    const Corners v = moments.inverse(m, random_cut(random));
    const double size = depth + std::abs(a) + std::abs(b);
    ASSERT_NEAR(mean_depth(v, triangle), depth, 1e-12 * size);
    for (unsigned int i = 0; i < 3; ++i)
      ASSERT_NEAR(moments(v)[i], m[i], 1e-7 * size) << m[0] << ' ' << m[1] << ' ' << m[2];
  }
}
} // namespace dwe
