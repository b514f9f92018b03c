#pragma once

#include <cmath>
#include <random>

namespace dwe::testing
{
/// Seeded numbers that are the same with every standard library.
class Random
{
public:
  explicit Random(unsigned int seed) : engine(seed) {}

  double uniform(double low, double high)
  {
    return low + (high - low) * (engine() + 0.5) / 4294967296.0;
  }

  /// Even in the logarithm.
  double magnitude(double low, double high)
  {
    return std::exp(uniform(std::log(low), std::log(high)));
  }

private:
  std::mt19937 engine;
};
} // namespace dwe::testing
