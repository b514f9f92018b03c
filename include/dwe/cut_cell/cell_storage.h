#pragma once

#include <dwe/base/block.h>
#include <dwe/mesh/mesh.h>

#include <memory>

namespace dwe
{
/// How much water a DG cell holds for its linear function v, per unit area, and the inverse of
/// that:
///   m_i = mean of H(v) lambda_i + g (v_i - mean v) / 12.
/// The sum of the moments m is the mean depth. The slope storage g is explained at Moments.
///
/// The depth H(v) is all that the implementations differ in. Neither fluxes nor friction enter.
class CellStorage
{
public:
  virtual ~CellStorage() = default;

  /// Whether the shore crosses the cell, so that m is not linear in v.
  virtual bool is_cut(const Corners &v) const = 0;

  /// Returns m, and sets @p derivative to dm/dv, which is regular even in an empty cell.
  virtual Corners moments(const Corners &v, double g, Block<3> &derivative) const = 0;

  /// The v that has these moments. The nearer the guess, the sooner it is found.
  virtual Corners inverse(const Corners &moments, double g, const Corners &guess) const = 0;

  virtual double mean_depth(const Corners &v) const = 0;

  /// v, raised or lowered to come as near to this mean depth as it can.
  virtual Corners with_mean_depth(const Corners &v, double depth) const = 0;
};

/// Cut-cell DG on a planar bed: H = max(0, v).
std::unique_ptr<CellStorage> make_cut_storage();

/// Standard DG: H = v, also where that is negative.
std::unique_ptr<CellStorage> make_signed_storage();
} // namespace dwe
