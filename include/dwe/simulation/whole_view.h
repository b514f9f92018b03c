#pragma once

#include <dwe/schemes/space.h>
#include <dwe/solvers/stepper.h>

namespace dwe
{
/// The first rank's view of the solution on one whole mesh, which observers, adaptivity and
/// checkpoints need. It moves states between that view and the ranks. All of it is collective, and
/// only the first rank's meshes, whole states and floods are read or written.
class WholeView
{
public:
  WholeView(const Problem &problem, std::shared_ptr<const Mesh> mesh, const WholeState &state,
            MPI_Comm comm);

  /// A guess at each cell's share of the work to come, from 0 to 1, for the partition.
  std::vector<double> expected_work() const;

  State scatter(const NodeLayout &layout, const WholeState &whole) const;
  WholeState gather(const NodeLayout &layout, const State &state) const;

  /// Fills in all of a flood's depth.
  void show(Flood &flood) const;

  /// Brings the view and the flood's depth up to date, where these owned nodes have changed.
  void update(const NodeLayout &layout, const State &state, const Indices &changed, Flood &flood);

  /// Sets the flows in the flood's changed cells.
  void update_flows(const Assembly &assembly, Flood &flood) const;

  std::size_t n_unknowns() const { return shown.solution.size(); }

private:
  const Problem &problem;
  const MPI_Comm comm;
  const std::shared_ptr<const Mesh> mesh;
  std::unique_ptr<Space> space;
  WholeState shown; ///< Only the vectors that the Space reads.
};
} // namespace dwe
