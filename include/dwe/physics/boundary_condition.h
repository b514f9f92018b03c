#pragma once

#include <dwe/physics/friction_law.h>

namespace dwe
{
/// A point of a boundary at one time.
struct BoundarySite
{
  std::optional<double> value; ///< The subsection's `Value` there and then.
  double bed = 0;
  double bed_slope = 0;    ///< Positive where the bed falls outward.
  double conductivity = 0; ///< K
  double length = 0;       ///< Of the whole named boundary.
  const FrictionLaw *law = nullptr;
  /// As bed_slope, but of the whole reach inside. Only for outflows and spreading supplies.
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

  /// Negative where the level outside lies below the bed.
  virtual double depth(const BoundarySite & /*site*/) const { return 0; }

  /// m²/s inward. A negative supply takes only the water that is there.
  virtual double supply(const BoundarySite & /*site*/) const { return 0; }

  /// Whether the supply, which must then be the same all along the boundary, is gathered and spread
  /// again by the conveyance of the boundary's cross-section.
  virtual bool spreads_by_conveyance() const { return false; }

  /// m²/s outward at a positive depth, and its derivative. It must vanish with the depth.
  virtual ValueAndSlope outflow(const BoundarySite & /*site*/, double /*depth*/) const
  {
    return {0, 0};
  }

  /// Whether the whole boundary's outflow is rating(). Then outflow() must be the conveyance
  /// K c(H), by which that is shared.
  virtual bool is_rated() const { return false; }

  /// m³/s outward at a level, and its derivative.
  virtual ValueAndSlope rating(double /*level*/) const { return {0, 0}; }
};

/// The choices of `Boundary/Type`. Add to it before a case is read.
Registry<BoundaryCondition> &boundary_conditions();
} // namespace dwe
