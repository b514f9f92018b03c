#pragma once

#include <dwe/adaptivity/families.h>
#include <dwe/adaptivity/importance.h>
#include <dwe/adaptivity/indicator.h>
#include <dwe/physics/problem.h>
#include <dwe/state/state.h>

namespace dwe
{
class Scheme;
template <int dim>
class Discretization;

/// A rank's cells, as the leaves of the trees that refine the case's first mesh.
struct Leaves : LocalCells
{
  /// For each cell, ghosts too, how often its size has been halved. It is empty in a run without
  /// adaptivity.
  std::vector<double> levels = {};

  /// One refinement raises a cell's level by so much.
  double level_step = 1;

  /// The whole mesh may have so many cells.
  double most_cells = HUGE_VAL;

  /// The layout of the cells, which is null where there are no ghosts.
  const NodeLayout *cells = nullptr;
};

/// Says how fine the next mesh should be. A Domain refines what these flags ask for and what its
/// mesh needs to stay valid, and coarsens all else.
struct Flags
{
  /// Asks for a level in all cells within a radius of a path, which starts in an owned cell.
  struct Lead
  {
    unsigned int cell;
    Segment path;
    double radius;
  };

  /// The level that each owned cell should have. A lead asks for that of its cell.
  std::vector<double> levels;
  std::vector<Lead> leads = {};

  /// Returns whether these owned cells, which fill an ancestor, may become one.
  std::function<bool(const CellRange &)> may_coarsen = [](const CellRange &) { return true; };

  /// Whether the water must pass to the terrain's beds, even if no cell is refined or coarsened.
  bool renews_beds = false;
};

/// Turns the case's indicators into Flags, for cells of either shape.
class Marking
{
public:
  /// @p accuracy is as in Situation.
  Marking(const Problem &problem, double accuracy, MPI_Comm comm);

  /// Finds what needs the cells on which this rank solves: the residuals, and the flags of
  /// deal.II's indicators. They wait in the @p state for mark(). Collective.
  void estimate(const Scheme &scheme, const Discretization<2> &discretization, const Flood &flood,
                State &state);

  struct Result
  {
    Flags flags;

    /// For each owned cell, whether it lies in or beside water at rest.
    std::vector<bool> still;
  };

  /// Flags the leaves for the next @p horizon seconds. The @p flood and the @p state lie on them.
  /// Collective. Throws InputError if the flags would give too many cells.
  Result mark(const Leaves &leaves, const Flood &flood, const State &state, double horizon) const;

private:
  std::vector<double> in_bulk(const Leaves &leaves, const Flood &flood,
                              const std::vector<double> &errors, const Situation &now,
                              bool smooth) const;
  std::vector<double> wanted_levels(const Leaves &leaves, const Flood &flood, const State &state,
                                    const Situation &now, const Indices &cell_of) const;

  const Problem &problem;
  const double accuracy;
  const MPI_Comm comm;
  const Importance importance;
  std::vector<std::unique_ptr<RefinementIndicator>> indicators;
};
} // namespace dwe
