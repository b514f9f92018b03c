#pragma once

#include <dwe/mesh/mesh.h>
#include <dwe/physics/friction_law.h>

#include <algorithm>
#include <memory>

namespace dwe
{
/// The water on the whole mesh at one time, in the form that all schemes share: in each cell a
/// linear function v, whose positive part is the depth and whose zero line is the shore.
struct Flood
{
  std::shared_ptr<const Mesh> mesh; ///< Another pointer whenever the mesh has changed.
  std::shared_ptr<const FrictionLaw> law;
  double time = 0;
  std::vector<Corners> v;

  /// The cells whose v may differ from the previous step's; all, at the start and on a new mesh.
  std::vector<unsigned int> changed;

  /// Standard DG takes v itself for the depth, also where it is negative.
  bool signed_depth = false;

  /// In each cell the discharge per unit width over the conveyance c(H), from the fluxes that have
  /// moved the water. If it is empty, velocity() applies the friction law to the level's slope.
  std::vector<Point> flow = {};

  double depth(unsigned int cell, const Corners &lambda) const
  {
    const double value = interpolate(v[cell], lambda);
    return signed_depth ? value : std::max(0.0, value);
  }

  /// The velocity of water of this depth in the cell.
  Point velocity(unsigned int cell, double depth) const;
};
} // namespace dwe
