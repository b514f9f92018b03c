#pragma once

#include <map>
#include <string>
#include <vector>

namespace dwe
{
/// The named arrays and texts that a checkpoint holds. Each part of a run keeps its own under a
/// prefix such as "gauges/". Counts and indices are stored as numbers, which is exact.
struct Archive
{
  std::string file; ///< Where it was read from, for messages.
  std::map<std::string, std::vector<double>> arrays;
  std::map<std::string, std::string> texts;

  /// These throw InputError if the entry is absent, or is not of the size that is asked for.
  const std::vector<double> &array(const std::string &name) const;
  const std::vector<double> &array(const std::string &name, std::size_t size) const;
  const std::string &text(const std::string &name) const;
};
} // namespace dwe
