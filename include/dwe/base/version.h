#pragma once

namespace dwe
{
/// The release, as MAJOR.MINOR.PATCH.
const char *version();
} // namespace dwe
