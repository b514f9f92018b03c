#include <dwe/cut_cell/front_quadrature.h>

namespace dwe
{
FrontQuadrature::FrontQuadrature(CellShape shape) : shape(shape)
{
  // Radon's seven points, of degree five.
  smooth = {{{1. / 3, 1. / 3, 1. / 3}, 9. / 40}};
  for (const double root : {std::sqrt(15.), -std::sqrt(15.)})
    for (unsigned int i = 0; i < 3; ++i)
    {
      const double a = (6 + root) / 21;
      smooth.push_back({{a, a, a}, (155 + root) / 1200});
      smooth.back().lambda[i] = 1 - 2 * a;
    }

  // The fine rule repeats Radon's on each of n² parts. A kink's error falls like 1 / n², here to 3
  // % of one rule's.
  constexpr double n = 6;
  const auto lattice = [](unsigned int i, unsigned int j) {
    return Corners{1 - (i + j) / n, i / n, j / n};
  };
  for (unsigned int i = 0; i < n; ++i)
    for (unsigned int j = 0; i + j < n; ++j)
    {
      append(smooth, {{lattice(i, j), lattice(i + 1, j), lattice(i, j + 1)}, 1 / (n * n)}, fine);
      if (i + j + 1 < n)
        append(smooth, {{lattice(i + 1, j), lattice(i + 1, j + 1), lattice(i, j + 1)}, 1 / (n * n)},
               fine);
    }
}

void FrontQuadrature::append(const Rule &rule, const SubTriangle &part, Rule &result)
{
  for (const Sample &point : rule)
    result.push_back({in_cell(part.corners, point.lambda), point.weight * part.fraction});
}

void FrontQuadrature::cut(const Rule &rule, const Corners &v)
{
  if (highest(v) <= 0)
  {
    points = rule;
    return;
  }
  points.clear();
  for (const Corners &side : {v, Corners{-v[0], -v[1], -v[2]}})
    for (const SubTriangle &part : WetPart(side, CellShape::triangle))
      append(rule, part, points);
}
} // namespace dwe
