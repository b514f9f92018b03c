#pragma once

#include <dwe/output/error_estimate.h>
#include <dwe/parameters/settings.h>

#include <mpi.h>

#include <functional>

namespace dwe
{
/// A second run of a case on other cells, from which the error of the first is estimated.
struct Companion
{
  std::optional<Peaks> peaks; ///< There are none if the run has not reached its end.
  double size_ratio = 2;      ///< The size of its cells over that of the first run's.
  bool was_stopped = false;
  std::string remark; ///< What the user should know, if anything.
};

/// Runs a case on cells and with steps twice as large as its @p settings give. If there is no such
/// mesh, it halves them instead. The first mesh of the settings has @p n_cells. Collective.
Companion run_companion(const Settings &settings, std::size_t n_cells,
                        const std::function<bool()> &should_stop, MPI_Comm comm);
} // namespace dwe
