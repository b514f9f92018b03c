#pragma once

#include <dwe/output/map.h>

/// A whole Map as a GeoTIFF, for programs that go on with a run's results.
namespace dwe::output
{
/// Reads a file that a run or write_map() has written. Throws InputError.
Map read_map(const std::string &file);

/// Writes a map as a GeoTIFF. Throws OutputError.
void write_map(const std::string &file, Map map);
} // namespace dwe::output
