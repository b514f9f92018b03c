#pragma once

#include <dwe/cut_cell/wet_part.h>

#include <vector>

namespace dwe
{
/// Lets Newton's method solve cut-cell DG without slope storage, which is the paper's scheme.
///
/// The moments m of a sliver then hardly depend on its tilt, so an iterate that gets them slightly
/// wrong is a wall of water kilometres high. Against that, each iteration solves for a change of
///   m_i(v) + d (tilt_i(v) - tilt_i(the last iterate)) / 12.
/// The second term is a slope storage d about the last iterate: a proximal term. It enters the
/// Jacobian and the update, but never the residual, so it does not change the equations.
///
/// Each cell's d follows its residual, as in the method of Levenberg and Marquardt. Functions that
/// take a cell may be called for different cells at once.
class TiltDamping
{
public:
  /// Newton's method needs no help from this slope storage on.
  static constexpr double enough_slope_storage = 3e-3;

  /// The damping makes up for what the case's @p slope_storage lacks of enough.
  TiltDamping(std::size_t n_cells, double slope_storage);

  /// The cell's d.
  double weight(unsigned int cell) const { return cells[cell].share * most; }

  /// The cell's d tilt(the last iterate) / 12.
  Corners anchored_moments(unsigned int cell) const
  {
    return scaled(cells[cell].anchor, weight(cell) / 12);
  }

  /// Takes @p v for the cell's last iterate.
  void anchor(unsigned int cell, const Corners &v)
  {
    cells[cell].anchor = shifted(v, -total(v) / 3);
  }

  /// Notes the size of the cell's @p residual before an iteration. If the cell @p is_unsolved, d
  /// rises where that has grown, and falls where it only creeps.
  void adapt(unsigned int cell, double residual, bool is_unsolved);

  /// Gives the cell its full damping again, for the next step.
  void reset(unsigned int cell) { cells[cell] = {}; }

private:
  struct Cell
  {
    Corners anchor{};
    double share = 1; ///< The cell's d over the greatest.
    double last_residual = HUGE_VAL;
  };

  const double most;
  std::vector<Cell> cells;
};
} // namespace dwe
