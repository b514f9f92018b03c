#include "fuzz.h"

#include <dwe/data/gis.h>
#include <dwe/data/rasters/cut_files.h>
#include <dwe/mesh/readers/mesh_file.h>

#include <sstream>

namespace
{
using namespace dwe;

/// What we read of a file before GDAL or Gmsh does.
void check_headers(std::string_view bytes)
{
  std::istringstream stream{std::string(bytes)};
  input::classic_netcdf_length(stream);
  fuzz::require(with_entity_for_each_group(bytes).empty() == bytes.empty(), "a mesh stays");
  input::recode_text_grid(bytes, "input");
}
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
  return dwe::fuzz::attempt(data, size, check_headers);
}
