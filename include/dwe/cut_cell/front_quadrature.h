#pragma once

#include <dwe/cut_cell/quadrature_generator.h>

namespace dwe
{
/// Quadratures for a function that has a kink along a front, which may cross a cell anywhere.
class FrontQuadrature
{
public:
  /// Calls add(lambda, weight, f) on both sides of the shore of @p v.
  template <typename Function, typename Add>
  void integrate(const Corners &v, const Function &f, const Add &add)
  {
    unsigned int positive = 0;
    const std::array<Corners, 7> probes{{{1, 0, 0},
                                         {0, 1, 0},
                                         {0, 0, 1},
                                         {0, .5, .5},
                                         {.5, 0, .5},
                                         {.5, .5, 0},
                                         {1. / 3, 1. / 3, 1. / 3}}};
    for (const Corners &lambda : probes)
      positive += f(lambda) > 0 ? 1 : 0;
    QuadratureGenerator &generator = positive == 0 || positive == probes.size() ? smooth : fine;
    generator.generate(v);
    for (const Quadrature *side :
         {&generator.get_wet_quadrature(), &generator.get_dry_quadrature()})
      for (const QuadraturePoint &point : *side)
        add(point.lambda, point.weight, f(point.lambda));
  }

private:
  QuadratureGenerator smooth{1};
  QuadratureGenerator fine{6};
};
} // namespace dwe
