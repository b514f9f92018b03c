#pragma once

#include <dwe/schemes/secant.h>
#include <dwe/subgrid/subgrid.h>

/// The terms of finite volumes on the fine terrain. Each has a horizontal surface, and its unknown
/// is the depth over its lowest ground.
namespace dwe::finite_volume
{
/// One triangle, with the depths at its three vertices.
class SampledTriangle
{
public:
  SampledTriangle(const Mesh &mesh, unsigned int cell, const Corners &depths);

  /// Returns the discharge along each link, as in VoronoiAssembly:
  ///   Q = (the integral of K c(H upwind) over the ground between the two vertices)
  ///       x G^(gamma - 1) [u] / length.
  /// Where that ground is a crest, the discharge is a weir's.
  std::array<Dual<1>, 3> discharges(const Friction &friction, std::array<Secant, 3> &secants,
                                    Linearization linearization) const;

  /// Flood::Fine::drive, for these discharges.
  Point drive(const Friction &friction, const Corners &discharges) const;

  /// The surface that results show, over the cell's bed.
  Corners surface() const;

private:
  Dual<1> level(unsigned int corner) const
  {
    return Dual<1>::unknown(depths[corner] + beds[corner], 0, corner);
  }
  Point link(unsigned int k) const
  {
    return mesh.corner(cell, (k + 2) % 3) - mesh.corner(cell, (k + 1) % 3);
  }
  unsigned int upwind(unsigned int k) const;
  Dual<1> conveyance(const Friction &friction, unsigned int k, const CrestMarks &left_out) const;
  Dual<1> overflow(const Friction &friction, unsigned int k, double secant) const;

  const Mesh &mesh;
  const unsigned int cell;
  const FineLinks &links;
  const Corners depths;
  Corners beds; ///< The vertices' beds, over the cell's bed at its first corner.
};
} // namespace dwe::finite_volume
