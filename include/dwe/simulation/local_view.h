#pragma once

#include <dwe/schemes/space.h>
#include <dwe/simulation/domain.h>

namespace dwe
{
/// Shows a rank's state as a Flood on its own cells and its ghosts, which is what the built-in
/// results see. All of it is collective.
class LocalView
{
public:
  /// The scheme must outlive it.
  LocalView(const Scheme &scheme, std::shared_ptr<const Mesh> mesh);

  /// Fills in all of a flood. Its flows are those in the @p memory, or else those of the present
  /// fluxes.
  void show(const State &state, const std::vector<CellMemory> *memory, Flood &flood) const;

  /// Brings the flood up to date, where these owned nodes have changed.
  void update(const State &state, Indices changed, Flood &flood) const;

private:
  void update_flows(Flood &flood) const;
  void update_ghost_flows(Flood &flood) const;

  const Scheme &scheme;
  const std::shared_ptr<const Mesh> mesh;
  const std::unique_ptr<Space> space;
};
} // namespace dwe
