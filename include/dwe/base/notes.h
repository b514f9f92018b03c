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
};
} // namespace dwe
