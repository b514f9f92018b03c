#pragma once

#include <dwe/base/mpi.h>

#include <cmath>

namespace dwe
{
/// Bulk marking, over several levels at once. The cells with the greatest errors are refined until
/// the sum of all squared errors is expected to be within a budget. That takes the fewest cells if
/// all new cells have the same error, so one threshold on that error decides. All is collective.
class BulkMarking
{
public:
  /// With this share more than the finest level's squared error, the error itself is 1.2 times as
  /// large. To come closer would take most of that level's cells.
  static constexpr double slack = 0.5;

  struct Cell
  {
    double squared_error; ///< The integral of the error's square over the cell.
    double order;         ///< The error is proportional to this power of the cell's size.
    double level;
    double coarsest, finest; ///< The range of levels that the cell may get.
  };

  /// Levels come in multiples of @p step.
  BulkMarking(std::vector<Cell> cells, double step, MPI_Comm comm);

  /// These return the sum of all ranks' squared errors: as it is, as the finest levels would leave
  /// it, and the least that is worth aiming for, which is a little more than that.
  double present_sum() const;
  double finest_sum() const;
  double reachable_sum() const;

  /// Returns the level of each cell. The @p budget must be above finest_sum().
  std::vector<double> levels_for(double budget) const;

private:
  double level_for(unsigned int c, double log_threshold) const;

  /// Returns the sum if each cell c has the level level_of(c).
  template <typename Level>
  double sum_at(const Level &level_of) const;

  std::vector<Cell> cells;
  std::vector<double> log_errors; ///< The binary logarithm of each cell's squared error.
  Indices with_error;
  double step;
  MPI_Comm comm;
};
} // namespace dwe
