#include "fuzz.h"

#include <dwe/parameters/case_text.h>

namespace
{
void check_case_text(std::string_view bytes)
{
  const auto include = [](const std::string &name, const dwe::Origin &) {
    return dwe::input::IncludedFile{name, ""};
  };
  unsigned int line = 0;
  for (const dwe::input::Block &block : dwe::input::parse_case_text(bytes, "input", include))
    for (const dwe::input::Assignment &assignment : block.assignments)
    {
      dwe::fuzz::require(!assignment.key.empty(), "an assignment has a key");
      dwe::fuzz::require(assignment.origin.line > line, "line numbers ascend");
      line = assignment.origin.line;
    }
}
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
  return dwe::fuzz::attempt(data, size, check_case_text);
}
