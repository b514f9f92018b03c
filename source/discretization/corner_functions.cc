#include <dwe/discretization/corner_functions.h>

namespace dwe
{
namespace
{
CornerFunctions functions_of(unsigned int shared, bool after, bool before)
{
  std::array<std::array<double, 4>, 4> values{
      {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};
  for (const auto &[hangs, corner] :
       {std::pair(after, (shared + 1) % 4), {before, (shared + 3) % 4}})
    if (hangs)
      values[shared][corner] = values[corner][corner] = 0.5;
  CornerFunctions functions{};
  for (unsigned int k = 0; k < 4; ++k)
  {
    functions.unknowns[k] = frame::fit(values[k]);
    functions.twists[k] = values[k][0] - values[k][1] + values[k][2] - values[k][3];
  }
  return functions;
}
} // namespace

const CornerFunctions &CornerFunctions::of_kind(unsigned char kind)
{
  static const std::array<CornerFunctions, 16> all = []
  {
    std::array<CornerFunctions, 16> table{};
    for (unsigned int shared = 0; shared < 4; ++shared)
      for (const bool after : {false, true})
        for (const bool before : {false, true})
          table[hanging(shared, after, before)] = functions_of(shared, after, before);
    return table;
  }();
  return all[kind];
}
} // namespace dwe
