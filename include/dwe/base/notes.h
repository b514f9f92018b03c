#pragma once

#include <string>
#include <vector>

namespace dwe
{
/// What set-up understood and assumed, for the account at the head of a run and for the report.
struct Notes
{
  std::vector<std::string> facts;    ///< Such as "inflow.csv: times are in minutes".
  std::vector<std::string> warnings; ///< Assumptions and repairs that the user should check.

  /// Adds those of @p more that are not here yet, but for their numbers.
  void add_new(const Notes &more);
};
} // namespace dwe
