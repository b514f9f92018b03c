#pragma once

#include <dwe/base/archive.h>

namespace dwe
{
/// Version 1 of the checkpoint had no tables, but arrays over the whole mesh. This takes those out
/// of the @p archive, and returns the tables that version 2 has in their place. Throws InputError
/// for an array of the wrong length.
std::map<std::string, Archive::Table> take_tables_of_version_1(Archive &archive);
} // namespace dwe
