#pragma once

#include <dwe/base/notes.h>
#include <dwe/data/rasters/raster.h>
#include <dwe/parameters/settings.h>

namespace dwe
{
/// The plug-ins that a case may choose from. The first of each kind is the default.
struct Catalogue
{
  std::vector<PluginInfo> friction_laws;
  std::vector<PluginInfo> boundary_types;
  std::vector<PluginInfo> indicators;
};

struct Case
{
  Settings settings;

  /// Every key's value as text, by its path, with defaults filled in and file names absolute.
  std::vector<std::pair<std::string, std::string>> values;

  /// Every raster that the settings use.
  std::vector<std::shared_ptr<const RasterField>> rasters;
};

/// Reads a case and the files that it names. @p overrides are of the form "Time/End=600".
Case read_case(const std::filesystem::path &file, const std::vector<std::string> &overrides,
               const Catalogue &catalogue, Notes &notes);

/// Warns of the samples that fell into gaps of the case's rasters. For use after meshing.
void note_raster_gaps(const Case &parsed, Notes &notes);

/// A case file that runs again as it is, from any folder. @p resolved replaces values, by path.
std::string write_case(const Case &parsed, const std::map<std::string, std::string> &resolved);

/// Every key with its default and description, as a case file and as the manual's page.
std::string describe_parameters(const Catalogue &catalogue);
std::string describe_parameters_as_markdown(const Catalogue &catalogue);

/// The scheme's name as the case file spells it.
std::string name(Settings::Discretization::Scheme scheme);
} // namespace dwe
