#pragma once

#include <dwe/output/observer.h>
#include <dwe/schemes/square_flood.h>

#include <functional>

namespace dwe
{
/// The whole flood as triangles on the first rank, for a program's own observers and for those who
/// read a Simulation. A run without either has none, and nor has one rank that has all the
/// triangles itself.
class WholeView
{
public:
  /// Takes the next whole mesh, of either shape, on the first rank.
  void move_to(std::shared_ptr<const Mesh> mesh);

  /// Gathers the cells that have changed in all ranks' parts; on a new mesh or partition that is
  /// all of them. Collective.
  void update(Snapshot &part);

  Snapshot now; ///< On the other ranks this snapshot has no flood.

private:
  Flood on_squares;
  Flood *gathered = nullptr;  ///< The ranks' cells go to this flood.
  std::function<void()> show; ///< This brings now.flood up to date with that one.
};
} // namespace dwe
