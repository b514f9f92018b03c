#pragma once

#include <cstddef>
#include <functional>

namespace dwe
{
/// Tries the reading of a file of @p bytes in a silent child process. False if it crashes there, or
/// takes memory or time out of all proportion to the file. Other exceptions are not a failure.
bool survives_rehearsal(const std::function<void()> &read, std::size_t bytes);
} // namespace dwe
