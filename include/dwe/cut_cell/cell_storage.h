#pragma once

#include <dwe/base/block.h>
#include <dwe/cut_cell/wet_part.h>

namespace dwe
{
/// The least and the greatest height of a surface over a cell's ground.
struct DepthRange
{
  double shallowest; ///< The least height, which is negative in a cut cell.
  double deepest;    ///< The greatest height, which is not positive in a dry cell.

  double width() const { return deepest - shallowest; }
};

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
  virtual bool is_cut(const Corners &v) const { return depth_range(v).shallowest < 0; }

  /// Returns m, and sets @p derivative to dm/dv, which is regular even in an empty cell.
  virtual Corners moments(const Corners &v, double g, Block<3> &derivative) const = 0;

  /// The v that has these moments. The nearer the guess, the sooner it is found.
  virtual Corners inverse(const Corners &moments, double g, const Corners &guess) const = 0;

  virtual double mean_depth(const Corners &v) const = 0;

  /// Returns v, raised or lowered to come as near to this mean depth as it can.
  virtual Corners with_mean_depth(const Corners &v, double depth) const = 0;

  virtual DepthRange depth_range(const Corners &v) const = 0;

  /// The highest level bed + v over the ground where the water is deeper than @p least_depth;
  /// -infinity if there is no such ground.
  virtual double highest_level(const Corners &v, const Corners &bed, double least_depth) const = 0;

  /// How far the ground strays from the plane of the bed, from its lowest to its highest.
  virtual double roughness() const { return 0; }
};

/// This share is added to the diagonal of a cut cell's dm/dv. It is far above the rounding of a wet
/// cell's entries, and far below any wet share that matters.
constexpr double least_wet_share = 1e-12;

/// Cut-cell DG on a planar bed: H = max(0, v).
const CellStorage &cut_storage(CellShape shape);

/// Standard DG: H = v, also where that is negative.
const CellStorage &signed_storage(CellShape shape);
} // namespace dwe
