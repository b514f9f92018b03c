#pragma once

#include <dwe/schemes/scheme.h>
#include <dwe/solvers/newton/line_search.h>
#include <dwe/solvers/newton/newton_iteration.h>
#include <dwe/solvers/newton/tolerance.h>

namespace dwe
{
/// The residual of an implicit stage, R = m(v) + weight N(v) - rhs, and each node's tolerance for
/// it. It follows the scheme's solution at the cost of what has moved. All of it is collective, but
/// for note_stiffness().
class StageResidual
{
public:
  /// How update() finds the fluxes.
  enum class Fluxes
  {
    evaluated,
    along_tangents ///< Scheme::extrapolate() has moved them already.
  };

  /// @p region holds the nodes where anything happens. It is widened as the water spreads.
  StageResidual(Scheme &scheme, Subset &region, const NewtonTolerance &tolerance);

  /// Starts a stage, with the residuals of the whole region. @p stage_rhs must outlast the stage.
  Merit begin(const std::vector<double> &stage_rhs, double stage_weight);

  /// Updates the ghosts, and the residuals that the @p moved nodes enter. They are ascending.
  Merit update(const Indices &moved, Fluxes fluxes);

  /// Whether a node's change shows its own stiffness. Below a third of the allowed residual, the
  /// change is its neighbours' doing.
  bool tells_stiffness(unsigned int node) const { return scaled[node] > 0.3; }

  /// It is the error of depth that counts, and a stiff node's is far below its residual. So a node
  /// is allowed a larger residual if the change of moments that removes it has only this size.
  void note_stiffness(unsigned int node, double size_of_change);
  /// Grants the unsolved nodes no stiffness for the rest of the stage. A node at a kink is stiff
  /// on one side alone, and would pass for solved on the other.
  void distrust_stiffness();

  /// The sum of the unsolved nodes' scaled residuals.
  double distance() const;

  NewtonIteration worst_node() const;

  const std::vector<double> *rhs = nullptr;
  double weight = 0;
  std::vector<double> values; ///< The residual R of each unknown.

  // The next four arrays have an entry for each node.
  std::vector<double> tolerance; ///< The node's tolerance, as a volume.
  std::vector<double> allowed;   ///< The residual at which the node is left to the closing solve.
  std::vector<double> scaled;    ///< The root mean square of the node's residuals, over `allowed`.
  std::vector<double> depth;     ///< The node's mean depth.

  Subset coupled;  ///< The owned nodes whose equations depend on the solution of others.
  Subset unsolved; ///< The owned nodes whose scaled residual is above one.

private:
  Merit update(const Indices &moved, Fluxes fluxes, Linearization linearization);
  void update_ghosts(const Indices &moved, Fluxes fluxes);
  void update_node(unsigned int node);

  Scheme &scheme;
  const NodeLayout &layout;
  Subset &region;
  const NewtonTolerance settings;
  std::vector<double> stiffness; ///< The factor on what is allowed to each node.

  Subset unevaluated; ///< Ghosts whose fluxes are not those of their solution.
  Subset affected_set;
  Indices changed, affected;
  Subset kinked; ///< The nodes whose stiffness is not trusted.
};
} // namespace dwe
