#include <dwe/base/interrupt.h>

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

KeptHandlers::KeptHandlers()
{
  for (int number = 1; number <= SIGSYS; ++number)
    sigaction(number, nullptr, &former[number]);
}

KeptHandlers::~KeptHandlers()
{
  for (const auto &[number, action] : former)
    sigaction(number, &action, nullptr);
}

Interrupt::Interrupt()
{
  received = 0;
  struct sigaction action
  {
  };
  action.sa_handler = note;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM, SIGHUP})
  {
    sigaction(number, nullptr, &former[number]);
    // Under nohup the user has asked for the run to outlast its terminal.
    if (number != SIGHUP || former[number].sa_handler != SIG_IGN)
      sigaction(number, &action, nullptr);
  }
}

Interrupt::~Interrupt()
{
  for (const auto &[number, action] : former)
    sigaction(number, &action, nullptr);
  received = 0;
}

int Interrupt::signal(MPI_Comm comm)
{
  return mpi::max(static_cast<int>(received), comm);
}
} // namespace dwe
