#pragma once

#include <dwe/base/subset.h>
#include <dwe/cut_cell/cell_storage.h>
#include <dwe/discretization/node_layout.h>
#include <dwe/mesh/mesh.h>

#include <functional>

namespace dwe
{
class Scheme;

/// Keeps the tilt of v, its variation across a cell, under control in cut-cell DG.
///
/// A sliver of water says almost nothing about its cell's tilt. Left alone, the tilt runs away,
/// Newton's method fails, and water is piled into thin walls or lifted up cliffs. Against that:
/// - the Jacobian's tilt is damped in proportion to the residual, which changes no solution;
/// - no iterate climbs dry ground above the water next door;
/// - where Newton's method stalls, the cell gets more slope storage for the rest of the step, and
///   if that does not help, a horizontal surface like a finite volume's;
/// - after the step, tilts that no water surface could have are limited.
/// None of these moves water between cells. `Variant = published` has only the first.
///
/// Functions that take a cell may be called for different cells at once.
class TiltControl
{
public:
  /// What has been done to a cell in this step.
  struct Remedy
  {
    /// Added to the slope storage g. It acts on the change of the tilt since the step began:
    ///   m_i += extra_storage (tilt_i - old_tilt_i) / 12,   tilt_i = v_i - mean v.
    double extra_storage = 0;
    Corners old_tilt{};
    bool held = false; ///< The tilt is given, and only the equation of the volume is solved.
    bool made_horizontal = false;
    unsigned int climbs = 0; ///< The iterates that had to be turned back.
  };

  explicit TiltControl(Scheme &scheme);

  const Remedy &remedy(unsigned int cell) const { return remedies[cell]; }

  /// Takes the last step's reachable_level(), and forgets what fed that step.
  void begin_step(double reachable_before);

  /// Notes the levels outside and the cells that get water. Call it after Forcing::set_time().
  void begin_stage();

  /// Notes where the cell's next move starts, and how high its water may climb in it. No cell may
  /// move meanwhile.
  void begin_move(unsigned int cell, const double *old_v);

  /// @p v, turned toward the horizontal if it climbs above the noted ceiling. A cell that keeps
  /// climbing has its tilt held.
  Corners below_ceiling(unsigned int cell, const Corners &v);

  /// Adapts a cell's blocks of the Jacobian, as Scheme::linearize() gives them.
  void regularize(unsigned int cell, const double *residual, double *blocks) const;

  /// Replaces the three moments by their mean, if the cell's tilt is held.
  void reduce(unsigned int cell, double *moments) const;

  /// The two remedies for a stall. Each returns whether it has changed the cell.
  bool raise_slope_storage(unsigned int cell, const double *old_v);
  bool make_horizontal(unsigned int cell);

  /// Ends a cell's remedies, and returns whether its tilt was held.
  bool release(unsigned int cell);

  /// The maximum principle for a step that has changed these cells: the highest level lies at its
  /// start, on a boundary, or where water is supplied. @p before is the last step's result, so that
  /// an error in one step does not raise the bound for the next. Collective.
  double reachable_level(const Indices &cells, const GhostedVector &old_solution,
                         double before) const;

  /// Limits the tilts of these cells, and returns those that it has limited. A horizontal surface
  /// that is still above the @p ceiling is lowered if that takes no more than @p error(mean depth),
  /// and the caller must then carry that water.
  Indices limit(const Indices &cells, double ceiling, const std::function<double(double)> &error);

private:
  /// A cell at the step's start.
  struct Past
  {
    Corners v{HUGE_VAL, 0, 0};
    bool was_wet = false; ///< Whether the cell was wet throughout.
    double level = 0;     ///< The highest level of its water.
  };

  Past past_of(unsigned int cell, const Corners &old_v) const;
  Corners values(unsigned int cell) const;
  const Corners &bed(unsigned int cell) const;
  const CellStorage &storage(unsigned int cell) const;
  double highest_level_of(unsigned int cell, const Corners &v) const;
  double highest_level_now(unsigned int cell) const;
  double range_of_ground(unsigned int cell) const;
  double mean_depth_of(unsigned int cell) const;
  double noise() const;
  void set_values(unsigned int cell, const Corners &v);
  Corners with_plausible_range(unsigned int cell) const;

  Scheme &scheme;
  const bool limits; ///< Whether the solution may be changed.
  /// An added Term may lift water, and then no level is out of reach.
  const bool has_maximum_principle;
  std::vector<Remedy> remedies;
  std::vector<double> ceilings;
  std::vector<Past> pasts; ///< Each cell at the step's start, kept only on the fine terrain.
  double overall_ceiling = -HUGE_VAL;
  /// The step's highest level outside each cell's boundary faces.
  std::vector<double> outside_levels;
  Subset supplied; ///< The cells that get rain, a discharge or pumped water in this step.
};
} // namespace dwe
