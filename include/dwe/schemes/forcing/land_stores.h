#pragma once

#include <dwe/physics/problem.h>
#include <dwe/state/state.h>

namespace dwe
{
/// What the land remembers from step to step, as fields of the State: the soil's memory, and on the
/// fine terrain the rain in each pool's SheetFlow. A case registers only
/// those that it needs. What a step adds to them counts once the step is accepted.
class LandStores
{
public:
  /// The entries of a pool sum to the volume of its sheet.
  static StateField sheet_field();
  static StateField soil_field();

  /// Collective.
  LandStores(const Settings &settings, const NodeLayout &layout, State &state);

  /// Returns the Soil's memory: the depth that has infiltrated, or that has rained.
  double soaked(unsigned int unknown) const { return soaked_depths->local_element(unknown); }

  /// Returns the volume of rain that the node holds besides its own water.
  double sheet(unsigned int node) const
  {
    return sheet_volumes != nullptr ? layout.total(*sheet_volumes, node) : 0;
  }

  /// What the present step adds to one node's stores.
  struct Gain
  {
    double soaked = 0; ///< This is a depth, in m.
    double sheet = 0;  ///< This is a volume.
  };

  /// Each owned node has a gain, unless the case has no stores.
  std::vector<Gain> gains;

  /// Adds the gains of these nodes to the state. If the soil remembers the rain instead of its
  /// intake, @p rain_depths has that of each unknown. Collective.
  void accept(const Indices &nodes, const std::vector<double> &rain_depths);

private:
  const NodeLayout &layout;
  GhostedVector *soaked_depths = nullptr, *sheet_volumes = nullptr;
};
} // namespace dwe
