#pragma once

#include <dwe/base/mpi.h>

#include <csignal>

namespace dwe
{
/// While it lives, SIGINT and SIGTERM are noted and left for the run to act on between steps.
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
  struct sigaction former_interrupt
  {
  };
  struct sigaction former_terminate
  {
  };
};
} // namespace dwe
