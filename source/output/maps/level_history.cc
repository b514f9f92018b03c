#include <dwe/base/error.h>
#include <dwe/mesh/part.h>
#include <dwe/output/maps/level_history.h>

namespace dwe::output
{
namespace
{
/// The errors that a map may have: in a level, in m, and in a speed, as a share.
constexpr double level_tolerance = 1e-3, speed_tolerance = 1e-2;

/// The root of the slope of a pond that runs at under a centimetre a second.
constexpr double still_drive = 3e-4;

/// Only in a cell that is nearly dry does Flood::Fine::deepest decide anything.
constexpr float binding_depth = 0.1;

const std::string entry = "maps/histories", levels_entry = "maps/highest levels";
constexpr std::size_t numbers_per_moment = 10;
} // namespace

LevelHistory::Moment::Moment(const Flood &flood, unsigned int cell, double time, bool has_moved)
    : time(time), highest(flood.fine[cell].highest), sheet(float(flood.fine[cell].sheet)),
      drawdown(float(flood.fine[cell].drawdown)), deepest(float(flood.fine[cell].deepest)),
      drive(has_moved ? float(norm(flood.fine[cell].drive)) : 0)
{
  std::copy(flood.fine[cell].surface.begin(), flood.fine[cell].surface.end(), surface.begin());
}

LevelHistory::Moment::Moment(const double *numbers)
    : time(numbers[0]), surface{float(numbers[1]), float(numbers[2]), float(numbers[3])},
      sheet(float(numbers[4])), drawdown(float(numbers[5])), deepest(float(numbers[6])),
      drive(float(numbers[7])), slack(float(numbers[8]))
{
}

void LevelHistory::add(Moment moment)
{
  if (kept.size() >= 2)
  {
    const Moment &first = kept[kept.size() - 2], &middle = kept.back();
    const double share = (middle.time - first.time) / (moment.time - first.time);
    const auto gap = [&](double a, double b, double c)
    { return std::abs(a + share * (c - a) - b); };
    double error = std::max(gap(first.sheet, middle.sheet, moment.sheet) / level_tolerance,
                            gap(first.drive, middle.drive, moment.drive) /
                                (speed_tolerance * (middle.drive + still_drive)));
    error =
        std::max(error, gap(first.drawdown, middle.drawdown, moment.drawdown) / level_tolerance);
    if (std::min({first.deepest, middle.deepest, moment.deepest}) < binding_depth)
      error = std::max(error, gap(first.deepest, middle.deepest, moment.deepest) / level_tolerance);
    for (unsigned int i = 0; i < 3; ++i)
      error = std::max(error, gap(first.surface[i], middle.surface[i], moment.surface[i]) /
                                  level_tolerance);
    if (middle.slack + error <= 1)
    {
      moment.slack = float(middle.slack + error);
      kept.pop_back();
    }
  }
  kept.push_back(moment);
}

void LevelHistory::restart()
{
  kept = {kept.back()};
}

void LevelHistory::save(const std::vector<LevelHistory> &histories, const Mesh &mesh,
                        Archive &checkpoint)
{
  std::vector<double> &numbers = checkpoint.rows(entry, numbers_per_moment);
  std::vector<double> &levels = checkpoint.rows(levels_entry, 2);
  for (unsigned int cell = 0; cell < n_owned_cells(mesh); ++cell)
    for (const Moment &m : histories[cell].kept)
    {
      const auto key = double(key_of(mesh, cell));
      numbers.insert(numbers.end(), {key, m.time, m.surface[0], m.surface[1], m.surface[2], m.sheet,
                                     m.drawdown, m.deepest, m.drive, m.slack});
      levels.insert(levels.end(), {key, m.highest});
    }
}

std::vector<LevelHistory> LevelHistory::load(const Archive &checkpoint, const Mesh &mesh)
{
  std::vector<LevelHistory> histories(mesh.cells.size());
  const CellsByKey cells(mesh);
  checkpoint.for_each_row(entry, numbers_per_moment,
                          [&](const double *row)
                          {
                            if (const unsigned int cell = cells(row[0]); cell != no_index)
                              histories[cell].kept.emplace_back(row + 1);
                          });

  // A checkpoint of format 1 lacks the highest levels.
  Indices counts(histories.size());
  checkpoint.for_each_row(levels_entry, 2,
                          [&](const double *row)
                          {
                            if (const unsigned int cell = cells(row[0]);
                                cell != no_index && counts[cell] < histories[cell].kept.size())
                              histories[cell].kept[counts[cell]++].highest = row[1];
                          });
  return histories;
}
} // namespace dwe::output
