#pragma once

#include <dwe/base/archive.h>
#include <dwe/parameters/case_file.h>

namespace dwe
{
/// What a run's water depends on: the keys' values, and checksums of the files that they name. A
/// run may resume with other input, but its results are then those of neither case, and must say
/// so.
class InputRecord
{
public:
  /// @p resolved has the values of `auto` keys. A run that resumes at @p time passes its @p
  /// checkpoint.
  InputRecord(const Case &parsed, const std::map<std::string, std::string> &resolved,
              const Archive *checkpoint, double time);

  void save(Archive &checkpoint) const;

  /// The changes, for the head of parameters.prm.
  std::string as_comments() const;

  /// One sentence for each key that this resume or an earlier one has changed.
  std::vector<std::string> changes;

private:
  /// For each key this has its value as it was given and as it was resolved, and its files'
  /// checksums, a line each.
  std::map<std::string, std::string> entries;
};
} // namespace dwe
