#include <dwe/simulation/simulation.h>

/// What launcher.cc calls.
extern "C" int dwe_main(int argc, char **argv)
{
  return dwe::run_command_line(argc, argv);
}
