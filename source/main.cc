#include <dwe/simulation/simulation.h>

int main(int argc, char **argv)
{
  return dwe::run_command_line(argc, argv);
}
