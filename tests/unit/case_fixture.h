#pragma once

#include <dwe/parameters/case_file.h>
#include <dwe/simulation/parameters.h>

#include <gmock/gmock.h>
#include <scratch.h>

namespace dwe::testing
{
using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using Strings = std::vector<std::string>;

constexpr double mm_per_hour = 1e-3 / 3600;

/// The text of the InputError that the action throws.
template <typename Action>
std::string error_of(const Action &action)
{
  try
  {
    action();
  }
  catch (const InputError &error)
  {
    return error.what();
  }
  return "(accepted)";
}

/// Little-endian unless @p big; for text within Latin-1.
inline std::string utf16(const std::string &latin1, bool big = false)
{
  std::string bytes = big ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : latin1)
    bytes += big ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

/// A small case of 13 lines in a folder of its own, which tests vary.
class CaseTest : public ::testing::Test
{
protected:
  Case read(const Strings &overrides = {})
  {
    notes = {};
    return read_case(scratch.write("site/flood.prm", text), overrides, input::declare_parameters,
                     notes);
  }
  Settings settings(const Strings &overrides = {}) { return read(overrides).settings; }
  std::string refusal(const Strings &overrides = {})
  {
    return error_of([&] { read(overrides); });
  }

  /// Writes a file beside the case.
  std::string write(const std::string &name, const std::string &bytes)
  {
    return scratch.write("site/" + name, bytes).string();
  }

  Scratch scratch;
  Notes notes;
  std::string text = "subsection Mesh\n  set Rectangle = 0, 0, 100, 50\n  set Size = 5\nend\n"
                     "subsection Terrain\n  set Elevation = 0.01*x\nend\n"
                     "subsection Friction\n  set Coefficient = 0.03\nend\n"
                     "subsection Time\n  set End = 7200\nend\n";
};
} // namespace dwe::testing
