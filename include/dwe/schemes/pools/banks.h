#pragma once

#include <dwe/base/notes.h>
#include <dwe/schemes/scheme.h>

namespace dwe
{
/// Tells the user of the banks among the joints of a scheme's pools, which has no effect on the
/// flow. It lists the longest, draws them for the report, and warns where one cuts a channel. The
/// first rank gets the notes. Collective.
void describe_banks(const Scheme &scheme, Notes &notes);
} // namespace dwe
