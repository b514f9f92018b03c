#pragma once

#include <dwe/base/error.h>

#include <functional>

namespace dwe
{
/// Runs @p work with Gmsh silent, on one thread, and deaf to the user's option files. An error
/// in Gmsh becomes an InputError: @p failure, then Gmsh's reason.
void with_gmsh(const std::function<void()> &work, const Origin &origin, const std::string &failure,
               const std::string &remedy);
} // namespace dwe
