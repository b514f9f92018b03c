#pragma once

#include <dwe/base/mpi.h>

#include <csignal>
#include <map>

namespace dwe
{
/// When it ends, puts back the handlers of all signals as they were when it was made. PETSc and
/// Gmsh set their own as they start.
class KeptHandlers
{
public:
  KeptHandlers();
  KeptHandlers(const KeptHandlers &) = delete;
  KeptHandlers &operator=(const KeptHandlers &) = delete;
  ~KeptHandlers();

private:
  std::map<int, struct sigaction> former;
};

/// While it lives, SIGINT, SIGTERM and SIGHUP are noted and left for the run to act on. The solvers
/// look at every iteration, and give up the step under way.
class Interrupt
{
public:
  Interrupt();
  Interrupt(const Interrupt &) = delete;
  Interrupt &operator=(const Interrupt &) = delete;
  ~Interrupt();

  /// The signal that any rank has received, or 0. Collective.
  static int signal(MPI_Comm comm);

private:
  std::map<int, struct sigaction> former;
};
} // namespace dwe
