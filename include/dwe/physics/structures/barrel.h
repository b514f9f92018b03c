#pragma once

#include <dwe/physics/structures/structure.h>

namespace dwe::structures
{
/// The shape of a culvert's inlet, with its constants from tables 9 and 12 of FHWA's HDS-5.
struct InletShape
{
  const char *name;
  bool is_box;
  bool adds_critical_head; ///< Whether the inlet follows HDS-5's form 1, and not its form 2.
  double K, M, c, Y;
  double entrance_loss;
  double slope_factor; ///< HDS-5's Ks, the factor on the barrel's slope.
};

/// The first of each kind is the default of a pipe, and of a box.
extern const std::array<InletShape, 10> inlet_shapes;

/// One pipe or box of a culvert, by HDS-5. The lesser of two discharges governs: what the inlet
/// admits, and what the barrel carries against the tailwater. doc/structures.md has the formulas.
class Barrel
{
public:
  using Number = Structure::Number;

  struct Dimensions
  {
    std::optional<double> span; ///< The width of a box. A pipe has none.
    double rise;
    double length;
    double roughness; ///< Manning's n.
  };

  Barrel(const Dimensions &dimensions, const InletShape &inlet);

  /// Returns the discharge for an @p upper level that is not below the @p lower one, given the
  /// inverts at those two ends.
  Number discharge(const Number &upper, const Number &lower, double upper_invert,
                   double lower_invert) const;

private:
  struct Section
  {
    Number area, top_width, perimeter;
  };

  /// Water that flows at the critical depth.
  struct Critical
  {
    Number discharge, head;
  };

  Section section(const Number &depth) const;
  Critical critical(const Number &depth) const;
  Number unsubmerged_head(const Critical &flow, double slope) const;
  Number inlet_control(const Number &head, double slope) const;
  Number outlet_control(const Number &head, const Number &tail, const Number &filling) const;

  Dimensions size;
  InletShape inlet;
  double full_radius;     ///< The hydraulic radius of the full barrel.
  double unit_discharge;  ///< The discharge at which HDS-5's x is 1.
  double last_free_depth; ///< The critical depth where the inlet begins to submerge.
  Critical last_free;
};
} // namespace dwe::structures
