#pragma once

#include <dwe/physics/friction_law.h>

namespace dwe
{
/// A point of a boundary at one time.
struct BoundarySite
{
  std::optional<double> value; ///< The subsection's `Value` there and then.
  double bed = 0;
  double bed_slope = 0;    ///< The slope of the bed, positive where it falls outward.
  double conductivity = 0; ///< The friction law's K.
  double length = 0;       ///< The length of the whole named boundary.
  const FrictionLaw *law = nullptr;
  /// The slope of the whole reach inside, with the sign of bed_slope. It is set only for outflows
  /// and for supplies that spread by conveyance.
  double reach_slope = 0;
};

/// What crosses a boundary. The defaults are a wall. Called from several threads at once.
class BoundaryCondition
{
public:
  enum class Kind
  {
    wall,
    depth,  ///< The depth outside is given: depth().
    supply, ///< The flux is given: supply().
    outflow ///< The flux follows from the depth inside: outflow().
  };

  enum class Value
  {
    unused,
    optional,
    required
  };

  virtual ~BoundaryCondition() = default;

  virtual Kind kind() const { return Kind::wall; }

  /// Whether the subsection's `Value` is read.
  virtual Value value() const { return Value::unused; }

  /// Returns the depth outside, which is negative where the level there lies below the bed.
  virtual double depth(const BoundarySite & /*site*/) const { return 0; }

  /// Returns the inward flux in m²/s. A negative supply takes only the water that is there.
  virtual double supply(const BoundarySite & /*site*/) const { return 0; }

  /// Whether the supply, which must then be the same all along the boundary, is gathered and spread
  /// again by the conveyance of the boundary's cross-section.
  virtual bool spreads_by_conveyance() const { return false; }

  /// Returns the outward flux in m²/s at a positive depth, and its derivative. The flux must vanish
  /// with the depth.
  virtual ValueAndSlope outflow(const BoundarySite & /*site*/, double /*depth*/) const
  {
    return {0, 0};
  }

  /// Whether the whole boundary's outflow is rating(). Then outflow() must be the conveyance
  /// K c(H), by which that is shared.
  virtual bool is_rated() const { return false; }

  /// Returns the outward discharge in m³/s at a level, and its derivative.
  virtual ValueAndSlope rating(double /*level*/) const { return {0, 0}; }
};

/// The choices of `Boundary/Type`. Add to it before a case is read.
Registry<BoundaryCondition> &boundary_conditions();
} // namespace dwe
