#pragma once

#include <dwe/base/error.h>

#include <cstdint>
#include <istream>
#include <optional>

namespace dwe::input
{
/// The length that the header of a classic netCDF file promises. Nothing for another format; the
/// greatest number if the header itself is cut short.
std::optional<std::uint64_t> classic_netcdf_length(std::istream &file);

/// Most of GDAL's drivers fail on a file that is cut short, but some read zeros there or leave maps
/// out. This throws InputError for all. @p dataset is the GDALDatasetH of @p file.
void check_complete(void *dataset, const std::string &file);
} // namespace dwe::input
