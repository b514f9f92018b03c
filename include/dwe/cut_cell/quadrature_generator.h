#pragma once

#include <dwe/cut_cell/wet_part.h>

namespace dwe
{
struct QuadraturePoint
{
  Corners lambda; ///< Barycentric coordinates in the cell.
  double weight;  ///< The weights of a whole cell sum to one.
};
using Quadrature = std::vector<QuadraturePoint>;

/// Quadratures on both sides of the shore, after deal.II's NonMatching::QuadratureGenerator, which
/// takes no triangles. They are exact for polynomials of degree five on each side.
class QuadratureGenerator
{
public:
  /// The rule is repeated on subdivisions² parts of each triangle, for integrands with kinks.
  explicit QuadratureGenerator(unsigned int subdivisions = 1);

  /// The level set is linear, and positive where the cell is wet.
  void generate(const Corners &level_set);

  const Quadrature &get_wet_quadrature() const { return wet; }
  const Quadrature &get_dry_quadrature() const { return dry; }

private:
  Quadrature reference;
  Quadrature wet;
  Quadrature dry;
};
} // namespace dwe
