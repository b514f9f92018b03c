#pragma once

#include <dwe/mesh/ground.h>
#include <dwe/mesh/squares/layout.h>

namespace dwe
{
template <int dim>
class Discretization;

/// The mesh of a new discretization's own squares, with planar beds. Collective.
///
/// The terrain is interpolated in FE_Q, under the constraints of its hanging nodes, and so is
/// continuous within a region. A level bed + v must be linear for a lake to stay at rest, so each
/// square takes the projection of that on FE_DGP. The beds of two squares of one size then meet in
/// the middle of their side.
///
/// Squares that @p known has take their ground from there.
Mesh cover_squares(const Discretization<2> &discretization,
                   const std::shared_ptr<const SquareLayout> &layout, const Settings &settings,
                   const Ground &ground, const Mesh &known);
} // namespace dwe
