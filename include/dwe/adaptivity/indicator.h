#pragma once

#include <dwe/base/plugin.h>
#include <dwe/schemes/flood.h>

namespace dwe
{
/// The flood and its mesh at the moment when the mesh is adapted. Squares are shown as triangles,
/// and each takes the highest whole level that one of its triangles wants. On several ranks these
/// are one rank's, with a layer of ghosts.
struct Situation
{
  /// This stands in `neighbours` for a side on the boundary.
  static constexpr unsigned int none = ~0U;

  const Flood &flood;

  /// For each cell, how often its size has been halved: from 0 to `finest`, in steps of one half.
  std::vector<double> level;

  /// For each cell, the neighbour across side i, which runs from corner i to corner i + 1.
  std::vector<std::array<unsigned int, 3>> neighbours;

  /// For each cell, how fast its mean depth rises, in m/s. The list is empty at the start of the
  /// run.
  std::vector<double> rise;

  double finest = 0;      ///< The finest level is `Adaptivity/Levels`.
  double horizon = 0;     ///< About how many seconds the new mesh must last.
  double depth_scale = 0; ///< A typical depth of this case's flow.
  double accuracy = 0;    ///< The relative error that the case's time steps are fit for.

  /// For each of this rank's own cells, the error of the level that its residuals show, in m.
  std::vector<double> residual = {};
};

/// Says where the mesh should be fine, by a level or by an error; override either function. The
/// solver takes the highest level that any indicator asks for, carries it ahead with the flow,
/// keeps the mesh conforming, and transfers the water.
class RefinementIndicator
{
public:
  virtual ~RefinementIndicator() = default;

  /// The level that this place should have; values beyond 0 and `finest` count as those.
  virtual double wanted_level(const Situation & /*now*/, unsigned int /*cell*/) const { return 0; }

  /// The error in this cell, in m. Bulk marking refines the cells with the greatest errors, until
  /// the sum of all is little more than it would be on the finest cells.
  virtual double estimated_error(const Situation & /*now*/, unsigned int /*cell*/) const
  {
    return 0;
  }
};

/// The choices of `Adaptivity/Indicator`. Add to it before a case is read.
Registry<RefinementIndicator> &refinement_indicators();
} // namespace dwe
