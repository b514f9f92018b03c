#pragma once

#include <dwe/base/point.h>
#include <string>
#include <vector>

namespace dwe
{
/// What set-up understood and assumed, for the account at the head of a run and for the report.
struct Notes
{
  /// What was read or chosen, such as "inflow.csv: times are in minutes".
  std::vector<std::string> facts;
  std::vector<std::string> warnings; ///< Assumptions and repairs that the user should check.

  /// The pieces of the banks that the report draws, from the longest bank down.
  std::vector<std::vector<Point>> banks = {};

  /// Adds the notes of @p more, except those that differ from a present one only in their numbers.
  void add_new(const Notes &more);
};
} // namespace dwe
