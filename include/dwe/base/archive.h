#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace dwe
{
/// The named arrays and texts that a checkpoint holds. Each part of a run keeps its own under a
/// prefix such as "gauges/". Counts and indices are stored as numbers, which is exact.
struct Archive
{
  std::string file; ///< The file that the archive was read from, for messages.
  std::map<std::string, std::vector<double>> arrays;
  std::map<std::string, std::string> texts;

  /// These throw InputError if the entry is absent, or is not of the size that is asked for.
  const std::vector<double> &array(const std::string &name) const;
  const std::vector<double> &array(const std::string &name, std::size_t size) const;
  const std::string &text(const std::string &name) const;

  /// Rows of numbers that begin with the key of a cell or of a pixel. Each rank of a run writes
  /// those of its own.
  struct Table
  {
    std::size_t width = 0;
    std::vector<double> numbers;
  };

  std::map<std::string, Table> tables = {};

  /// If this function is set, the tables are still in a file. It passes the named table to its
  /// second argument piece by piece.
  std::function<void(const std::string &, const std::function<void(const Table &)> &)> read_table =
      {};

  /// Returns the numbers of a table, to which the caller appends rows.
  std::vector<double> &rows(const std::string &name, std::size_t width);

  /// Passes the rows that all ranks have written; none if the table is absent. Collective.
  void for_each_row(const std::string &name, std::size_t width,
                    const std::function<void(const double *)> &visit) const;
};
} // namespace dwe
