#pragma once

#include <dwe/discretization/node_layout.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
/// Where a node's water lies on the fine terrain at the start of a step.
class WetGround
{
public:
  WetGround(const Mesh &mesh, const NodeLayout &layout);

  void update(unsigned int node, const GhostedVector &solution);

  /// Returns the wet share of the ground that an unknown stands for.
  double wet_share(unsigned int unknown) const { return wet_shares[unknown]; }

  /// Returns the unknown's share of what enters or leaves its node's water. A dry node's water is
  /// at its lowest point.
  double share_of_water(unsigned int unknown) const { return water_shares[unknown]; }

private:
  const Subgrid &subgrid;
  const NodeLayout &layout;
  std::vector<double> wet_shares, water_shares;

  /// These are the moments of all the ground of each cell, which are found when first needed.
  std::vector<Corners> whole_moments;
};

/// The rain that is on its way over the dry part of one node, during one step.
///
/// It is a kinematic reservoir. With its volume V on the dry area A, and the Detention's `sheet` k,
///   dV/dt = inflow - losses - Q,     Q = A (V / (A k))^alpha.
/// That is integrated before the step, so the scheme sees Q as a supply.
class SheetFlow
{
public:
  struct Situation
  {
    double volume;
    double dry_area;
    double inflow; ///< The step's mean, in m³/s.
    double demand; ///< What the soil and the air could take of it, in m³/s.
    double step;
  };

  SheetFlow() = default;
  SheetFlow(const Situation &now, const Detention &detention, double alpha);

  /// Returns Q after this @p share of the step, where the @p inflow is this. Whatever the inflow
  /// turns out to be, no more is taken than is there.
  double outflow(double share, double inflow) const
  {
    return from_store + trend * (2 * share - 1) + passed * inflow;
  }

  /// The share of the demand that is met.
  double met = 0;

private:
  double from_store = 0, trend = 0; ///< These two parts of Q are in m³/s.
  double passed = 1;                ///< The share of the inflow that leaves within the step.
};
} // namespace dwe
