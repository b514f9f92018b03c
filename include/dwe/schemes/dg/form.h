#pragma once

#include <dwe/physics/friction.h>

namespace dwe::dg
{
template <typename Number>
struct Vector
{
  Number x, y;
};

/// What sets the DG schemes and their variants apart.
struct Form
{
  Friction friction;
  bool cut; ///< Whether the level is bed + max(0, v); otherwise it is bed + v.
  /// Whether the form is the paper's: with plain averages, the symmetry term, and no nu in the cell
  /// term.
  bool published;

  /// The least depth that enters any term.
  double threshold() const { return published ? 0 : friction.regularization.delta_1; }
};

/// Stands for zero in a denominator: the conveyance of a dry cell.
constexpr double no_conveyance = 1e-100;
} // namespace dwe::dg
