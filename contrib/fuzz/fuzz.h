#pragma once

#include <dwe/base/error.h>

#include <cstdint>
#include <string_view>

namespace dwe::fuzz
{
/// Ends the fuzzer, with the input saved, where a parser breaks a promise.
inline void require(bool kept, const char *promise)
{
  if (!kept)
    throw std::logic_error(promise);
}

/// Gives the bytes to @p check. A parser may refuse them with an InputError, and in no other way.
template <typename Check>
int attempt(const std::uint8_t *data, std::size_t size, const Check &check)
{
  try
  {
    check(std::string_view(reinterpret_cast<const char *>(data), size));
  }
  catch (const InputError &error)
  {
    require(std::string_view(error.what()).substr(0, 6) == "input:", "errors name the file");
  }
  return 0;
}
} // namespace dwe::fuzz
