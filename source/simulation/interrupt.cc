#include <dwe/simulation/interrupt.h>

namespace dwe
{
namespace
{
volatile std::sig_atomic_t received = 0;

void note(int signal)
{
  received = signal;
}
} // namespace

Interrupt::Interrupt()
{
  received = 0;
  struct sigaction action
  {
  };
  action.sa_handler = note;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, &former_interrupt);
  sigaction(SIGTERM, &action, &former_terminate);
}

Interrupt::~Interrupt()
{
  sigaction(SIGINT, &former_interrupt, nullptr);
  sigaction(SIGTERM, &former_terminate, nullptr);
}

int Interrupt::signal(MPI_Comm comm)
{
  return mpi::max(static_cast<int>(received), comm);
}
} // namespace dwe
