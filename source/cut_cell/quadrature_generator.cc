#include <dwe/cut_cell/quadrature_generator.h>

namespace dwe
{
namespace
{
/// Radon's seven points, of degree five.
Quadrature seven_points()
{
  Quadrature rule{{{1. / 3, 1. / 3, 1. / 3}, 9. / 40}};
  for (const double root : {std::sqrt(15.), -std::sqrt(15.)})
    for (unsigned int i = 0; i < 3; ++i)
    {
      const double a = (6 + root) / 21;
      rule.push_back({{a, a, a}, (155 + root) / 1200});
      rule.back().lambda[i] = 1 - 2 * a;
    }
  return rule;
}

void append(const Quadrature &rule, const SubTriangle &part, Quadrature &result)
{
  for (const QuadraturePoint &point : rule)
  {
    Corners lambda{};
    for (unsigned int k = 0; k < 3; ++k)
      for (unsigned int i = 0; i < 3; ++i)
        lambda[i] += point.lambda[k] * part.corners[k][i];
    result.push_back({lambda, point.weight * part.fraction});
  }
}
} // namespace

QuadratureGenerator::QuadratureGenerator(unsigned int subdivisions)
{
  const Quadrature rule = seven_points();
  const double n = subdivisions;
  const auto lattice = [n](unsigned int i, unsigned int j) {
    return Corners{1 - (i + j) / n, i / n, j / n};
  };
  for (unsigned int i = 0; i < subdivisions; ++i)
    for (unsigned int j = 0; i + j < subdivisions; ++j)
    {
      append(rule, {{lattice(i, j), lattice(i + 1, j), lattice(i, j + 1)}, 1 / (n * n)}, reference);
      if (i + j + 1 < subdivisions)
        append(rule, {{lattice(i + 1, j), lattice(i + 1, j + 1), lattice(i, j + 1)}, 1 / (n * n)},
               reference);
    }
}

void QuadratureGenerator::generate(const Corners &level_set)
{
  wet.clear();
  dry.clear();
  if (highest(level_set) <= 0)
  {
    dry = reference;
    return;
  }
  for (const SubTriangle &part : WetPart(level_set))
    append(reference, part, wet);
  for (const SubTriangle &part : WetPart({-level_set[0], -level_set[1], -level_set[2]}))
    append(reference, part, dry);
}
} // namespace dwe
