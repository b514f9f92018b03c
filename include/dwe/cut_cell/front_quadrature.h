#pragma once

#include <dwe/cut_cell/wet_part.h>

namespace dwe
{
/// Integrates a given function, such as an exact solution, that has a kink along a front. The front
/// may cross a cell anywhere, and need not be the shore.
class FrontQuadrature
{
public:
  explicit FrontQuadrature(CellShape shape);

  /// Calls add(lambda, weight, f) on both sides of the shore of @p v. The weights sum to one, and
  /// the rule is exact for polynomials of degree five on each side.
  template <typename Function, typename Add>
  void integrate(const Corners &v, const Function &f, const Add &add)
  {
    const std::array<Corners, 7> probes{{{1, 0, 0},
                                         {0, 1, 0},
                                         {0, 0, 1},
                                         {0, .5, .5},
                                         {.5, 0, .5},
                                         {.5, .5, 0},
                                         {1. / 3, 1. / 3, 1. / 3}}};
    for (unsigned int k = 0; k < n_pieces(shape); ++k)
    {
      const Inlay piece = piece_of(shape, k);
      unsigned int positive = 0;
      for (const Corners &lambda : probes)
        positive += f(in_cell(piece, lambda)) > 0 ? 1 : 0;
      cut(positive == 0 || positive == probes.size() ? smooth : fine, on_piece(v, shape, k));
      for (const Sample &point : points)
      {
        const Corners lambda = in_cell(piece, point.lambda);
        add(lambda, point.weight / n_pieces(shape), f(lambda));
      }
    }
  }

private:
  struct Sample
  {
    Corners lambda;
    double weight;
  };
  using Rule = std::vector<Sample>;

  static void append(const Rule &rule, const SubTriangle &part, Rule &result);
  void cut(const Rule &rule, const Corners &v);

  const CellShape shape;
  Rule smooth; ///< The rule for a cell that the front does not cross.
  Rule fine;
  Rule points;
};
} // namespace dwe
