#pragma once

#include <dwe/output/folder.h>
#include <dwe/solvers/newton/newton_iteration.h>

namespace dwe::output
{
/// Writes newton.csv: a row for each Newton iteration, those of rejected steps too.
class NewtonTrace
{
public:
  explicit NewtonTrace(Folder &folder);

  void write(const std::vector<NewtonIteration> &iterations);

private:
  Folder &folder;
};
} // namespace dwe::output
