// Usage: example CASE.prm ['Time/End=600']...
#include "plugins.h"

#include <dwe/simulation/simulation.h>

#include <iostream>

namespace
{
/// Prints the time, the number of cells and the flooded area after each step and each new mesh.
class FloodedArea : public dwe::Observer
{
public:
  void accept(const dwe::Snapshot &now) override
  {
    const dwe::Mesh &mesh = *now.flood.mesh;
    double area = 0;
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      if (now.flood.depth(cell, {1. / 3, 1. / 3, 1. / 3}) > 0.05)
        area += mesh.area(cell);
    std::cout << now.flood.time << ' ' << mesh.cells.size() << ' ' << area << '\n';
  }
};
} // namespace

int main(int argc, char **argv)
try
{
  if (argc < 2)
    throw dwe::InputError({}, "no case file is given", "Try channel.prm.");
  add_vegetation_law();
  add_weir_condition();
  add_siphon();
  add_depth_indicator();
  add_fringe_indicator();

  dwe::RunOptions options;
  options.case_file = argv[1];
  options.overrides.assign(argv + 2, argv + argc);
  options.quiet = true;
  options.observers = {std::make_shared<FloodedArea>()};
  return dwe::run_case(options);
}
catch (const std::exception &error)
{
  std::cerr << "Error: " << error.what() << '\n';
  return 1;
}
