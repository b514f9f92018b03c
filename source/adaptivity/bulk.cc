#include <dwe/adaptivity/bulk.h>

#include <algorithm>

namespace dwe
{
namespace
{
/// An error is only a guess of those of a cell's descendants, so it gets no more levels at once.
constexpr double most_new_levels = 2;

/// A cell is coarsened only if it could spare so many levels more, or it would change to and fro.
constexpr double hysteresis = 0.25;

/// The threshold is sought within 2^-128 of the sum, and found to a tenth of itself.
constexpr double searched_range = 128, precision = 0.125;
} // namespace

BulkMarking::BulkMarking(std::vector<Cell> given, double step, MPI_Comm comm)
    : cells(std::move(given)), log_errors(cells.size(), -HUGE_VAL), step(step), comm(comm)
{
  for (unsigned int c = 0; c < cells.size(); ++c)
    if (cells[c].squared_error > 0)
      log_errors[with_error.emplace_back(c)] = std::log2(cells[c].squared_error);
}

template <typename Level>
double BulkMarking::sum_at(const Level &level_of) const
{
  double sum = 0;
  for (const unsigned int c : with_error)
    sum += cells[c].squared_error * std::exp2(2 * cells[c].order * (cells[c].level - level_of(c)));
  return mpi::sum(sum, comm);
}

double BulkMarking::present_sum() const
{
  return sum_at([&](unsigned int c) { return cells[c].level; });
}

double BulkMarking::finest_sum() const
{
  return sum_at([&](unsigned int c) { return cells[c].finest; });
}

double BulkMarking::reachable_sum() const
{
  return (1 + slack) * finest_sum();
}

/// Each level leaves 4^-order of the squared error, in four times as many cells.
double BulkMarking::level_for(unsigned int c, double log_threshold) const
{
  const Cell &cell = cells[c];
  const double change = (log_errors[c] - log_threshold) / (2 * cell.order + 2);
  const double steps = std::ceil((change > 0 ? change : std::min(0.0, change + hysteresis)) / step);
  return std::clamp(cell.level + step * steps, cell.coarsest, cell.finest);
}

std::vector<double> BulkMarking::levels_for(double budget) const
{
  const double sum = present_sum();
  double high = sum > 0 ? std::log2(std::max(sum, budget)) : 0, low = high - searched_range;
  while (high - low > precision)
  {
    const double middle = 0.5 * (low + high);
    (sum_at([&](unsigned int c) { return level_for(c, middle); }) <= budget ? low : high) = middle;
  }
  std::vector<double> levels(cells.size());
  for (unsigned int c = 0; c < cells.size(); ++c)
    levels[c] = std::min(level_for(c, low), cells[c].level + most_new_levels);
  return levels;
}
} // namespace dwe
