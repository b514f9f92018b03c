#pragma once

#include <dwe/base/dual.h>
#include <dwe/base/plugin.h>
#include <dwe/base/point.h>

#include <array>

namespace dwe
{
/// The wet part of a cell. Its numbers carry their derivatives with respect to the cell's three
/// unknowns. So do the points and weights, which move with the shore.
struct WetCell
{
  using Number = Dual<1>;

  struct QuadraturePoint
  {
    Point position; ///< The point in map coordinates, without derivatives.
    Number depth;   ///< The depth that can flow: nu(H) of doc/method.md.
    Number JxW;
    std::array<Number, 3> shape_values;
  };

  double time;
  std::array<Point, 3> shape_gradients;
  Point bed_gradient;
  std::array<Number, 2> level_gradient;
  std::vector<QuadraturePoint> points; ///< The quadrature, which is exact for quadratic integrands.
};

/// A face between two cells. Its six unknowns are those of side 0, then those of side 1.
struct WetFace
{
  using Number = Dual<2>;

  struct QuadraturePoint
  {
    Point position;
    Number depth; ///< The depth on the side to which the point belongs.
    Number JxW;
    /// Each shape function's value on side 0 less that on side 1.
    std::array<Number, 6> jump_in_shape_values;
  };

  double time;
  Point normal; ///< The unit normal, from side 0 to side 1.
  /// The quadrature points of the part where each side is wet. They are exact for cubic integrands.
  std::array<std::vector<QuadraturePoint>, 2> points;

  /// What the face knows of one of its cells. The gradients are constant in a cell.
  struct Side
  {
    std::array<Number, 2> level_gradient;
    std::array<Point, 3> shape_gradients;
    bool is_cut; ///< Whether the shore runs through the cell.
  };
  std::array<Side, 2> sides = {};

  double length = 0; ///< The length of the face, wet or not.
  double size = 0;   ///< The mesh size h: the root of the mean of the two cells' areas.
};

/// A term a(v; w) that is added to the DG form, d/dt m(v; w) + ... + a(v; w) = (f, w). It writes
/// only the residual; the Jacobian comes with the numbers. doc/walk_through.md builds one.
///
/// A term acts where there is water, and must vanish with the depth. The residuals of a face must
/// sum to zero. Those of a cell may take or give water, which the balance books as "added terms".
class Term
{
public:
  virtual ~Term() = default;

  /// Adds the cell's part of a(v; w) for each of its shape functions w.
  virtual void add_cell(const WetCell & /*cell*/,
                        std::array<WetCell::Number, 3> & /*residual*/) const
  {
  }

  /// Adds the face's part of a(v; w) for each shape function w of its two cells. Boundaries are
  /// left to a BoundaryCondition.
  virtual void add_face(const WetFace & /*face*/,
                        std::array<WetFace::Number, 6> & /*residual*/) const
  {
  }
};

/// The choices of `Discretization/Terms`. Add to it before a case is read.
Registry<Term> &terms();
} // namespace dwe
