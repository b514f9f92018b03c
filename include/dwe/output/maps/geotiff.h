#pragma once

#include <dwe/output/folder.h>
#include <dwe/output/maps/flood_maps.h>

namespace dwe::output
{
/// Writes each of the flood maps as a GeoTIFF when the run ends.
class GeoTiffs
{
public:
  /// Returns the layers by their files' names, without ".tif".
  static std::map<std::string, FloodMaps::Layer> layers();

  GeoTiffs(const Settings &settings, Folder &folder, const FloodMaps &maps);

  /// The maps must have finished. Collective.
  void write();

private:
  Folder &folder;
  const FloodMaps &maps;
  std::string coordinate_system;
  bool late_start; ///< Whether times are too large beside their differences for single precision.
};
} // namespace dwe::output
