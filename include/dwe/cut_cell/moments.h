#pragma once

#include <dwe/base/block.h>
#include <dwe/cut_cell/wet_part.h>

namespace dwe
{
/// The means of lambda_i lambda_j over a cell, counting only where v > 0. A cell with v = 0
/// throughout counts as wet, since any water that it gains covers it.
Block<3> wet_mass_matrix(const Corners &v, CellShape shape);

/// Adds the derivative of the slope storage, g (v_i - mean v) / 12.
inline void add_slope_storage(double g, Block<3> &derivative)
{
  for (unsigned int i = 0; i < 3; ++i)
    for (unsigned int j = 0; j < 3; ++j)
      derivative[3 * i + j] += g * (i == j ? 2. / 36 : -1. / 36);
}

/// The map from a cell's linear function v to the water that it stores, per unit area:
///   m_i = mean of max(0, v) lambda_i + g (v_i - mean v) / 12.
/// The second term, the slope storage, sums to zero. With g > 0 it makes the map invertible for
/// every m with a positive sum, the mean depth.
class Moments
{
public:
  Moments(double slope_storage, CellShape shape) : g(slope_storage), shape(shape) {}

  /// Returns dm/dv. The map is homogeneous, so m = derivative(v) v.
  Block<3> derivative(const Corners &v) const;

  Corners operator()(const Corners &v) const { return multiply<3>(derivative(v), v.data()); }

  /// The v that has these moments. The nearer the guess, the sooner it is found.
  Corners inverse(const Corners &moments, const Corners &guess) const;

private:
  double g;
  CellShape shape;
};

/// Returns what Moments::inverse() gives if the cell is wet throughout, or if v may be negative. It
/// holds for both shapes.
Corners linear_inverse(const Corners &moments, double slope_storage = 0);

/// The mean of max(0, v) over a cell.
double mean_depth(const Corners &v, CellShape shape);

/// Returns v, raised or lowered to have this mean depth.
Corners with_mean_depth(const Corners &v, double depth, CellShape shape);
} // namespace dwe
