#pragma once

#include <dwe/adaptivity/transfer/water_transfer.h>
#include <dwe/state/state.h>

namespace dwe
{
/// Moves a State from its mesh to an adapted one: first the water with the bed, and then each other
/// field by its TransferRule. It serves both shapes and both terrains.
class StateTransfer
{
public:
  /// @p at_rest is WaterTransfer::Source::still. The state must outlive the transfer.
  StateTransfer(const Problem &problem, const State &state, std::vector<bool> at_rest);

  /// Returns whether the water allows these cells, which fill an ancestor, to become one.
  bool may_coarsen(const CellRange &cells) const { return water->may_coarsen(cells); }

  /// Returns whether water has begun to move in a cell that it had kept off the terrain's bed.
  bool has_displaced_flow() const;

  /// Returns the state on the new @p mesh, whose beds it sets as the water allows.
  State onto(const std::shared_ptr<Mesh> &mesh) const;

private:
  const Problem &problem;
  const State &state;
  const std::vector<bool> still;
  std::unique_ptr<WaterTransfer> water;
};
} // namespace dwe
