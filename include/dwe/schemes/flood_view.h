#pragma once

#include <dwe/schemes/scheme.h>
#include <dwe/schemes/space.h>

namespace dwe
{
/// Returns the flood that a state shows at a @p time, with the flows that it remembers. Those of
/// ghosts are zero.
Flood flood_of(const Problem &problem, const State &state, double time);

/// Keeps a Flood on a rank's own cells and its ghosts equal to the state, for the built-in results.
/// It registers each cell's flow, since that comes from the fluxes which moved the water in the
/// last step, and cannot be found again. All of it is collective.
class FloodView
{
public:
  /// Fills in all of the @p flood but its time. Where the state remembers no flows, they are those
  /// of the scheme's present fluxes. The arguments must outlive the view.
  FloodView(const Scheme &scheme, State &state, Flood &flood);

  /// Brings the flood up to date, where these owned nodes have changed.
  void update(Indices changed);

private:
  void update_flows();
  void update_drives(const std::vector<CellFlow> &of_pools);
  void update_ghost_flows();

  const Scheme &scheme;
  const State &state;
  Flood &flood;
  const std::unique_ptr<Space> space;
  GhostedVector &flows;
  GhostedVector *const drives; ///< These are registered only on the fine terrain.
};
} // namespace dwe
