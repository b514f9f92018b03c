#pragma once

#include <dwe/adaptivity/indicator.h>
#include <dwe/adaptivity/transfer.h>
#include <dwe/adaptivity/wishes.h>
#include <dwe/base/archive.h>
#include <dwe/schemes/state.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
/// Adapts the whole mesh of triangles to the flood, on the first rank.
class Adapter
{
public:
  /// @p accuracy is as in Situation.
  Adapter(const Problem &problem, std::shared_ptr<const Mesh> coarse, double accuracy);

  /// The mesh that fits the initial condition.
  std::shared_ptr<const Mesh> start(double horizon);

  /// The next mesh, with @p state moved onto it; or null if the present one will do.
  std::shared_ptr<const Mesh> adapt(const Flood &flood, WholeState &state, double horizon);

  void save(Archive &checkpoint);
  std::shared_ptr<const Mesh> resume(const Archive &checkpoint);

private:
  Situation survey(const Flood &flood, const WholeState *state, double horizon) const;
  void wish(const Situation &now);
  void take_water(const Situation &now, const WholeState &state);
  bool merge_unwanted(unsigned int node);
  void divide_wanted();
  std::shared_ptr<const Mesh> move_fine_water(const Flood &flood, WholeState &state);
  std::shared_ptr<Mesh> make_mesh();
  void keep_beds(const Mesh &mesh);

  const Problem &problem;
  const std::shared_ptr<const Mesh> coarse;
  const Ground ground;

  const WaterTransfer transfer;
  const Indicators indicators;
  Forest forest;
  Indices leaves;
  std::vector<Water> water; ///< For each node. On the fine terrain only `bed` and `still` count.
  std::map<unsigned int, std::shared_ptr<const FineCell>>
      fine_cells; ///< Of the last mesh's leaves.
};
} // namespace dwe
