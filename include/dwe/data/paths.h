#pragma once

#include <dwe/data/context.h>

namespace dwe::input
{
/// Whether the text ends in an extension or starts like a path, which no formula or name does.
bool looks_like_path(const std::string &text);

/// The absolute path of a name in a case: relative to the case file, or, from --set, else to the
/// working folder. Backslashes separate folders unless the file exists as it is spelt.
std::filesystem::path locate(const std::string &text, const Origin &origin, const Context &context);

/// Returns the path that locate() finds, but throws InputError if there is no such file.
std::filesystem::path existing_file(const std::string &text, const Origin &origin,
                                    const Context &context);

/// The files that a path with *, ? and [] matches, sorted; the path itself if it exists.
std::vector<std::filesystem::path> expand(const std::filesystem::path &pattern);

/// Whether a file has this name, or some match it as a glob.
bool is_on_disk(const std::string &text, const Origin &origin, const Context &context);

/// The file and its options. A file whose whole name is the text wins over that reading. GDAL's
/// NETCDF:"FILE":VARIABLE and QGIS's FILE|layername=LAYER give options too.
NamedFile name_file(const std::string &text, const Origin &origin, const Context &context);

struct FoundFiles
{
  std::string pattern; ///< The name or the glob, as an absolute path.
  std::vector<std::filesystem::path> files;
};

/// The files that a name or a glob stands for, without the side files of a GIS. Throws InputError
/// if there are none.
FoundFiles find_files(const NamedFile &named, const Context &context);

/// Whether the text is a URL or one of GDAL's virtual paths, which is not on the disk as it is
/// spelt.
bool is_virtual(const std::string &text);

/// Throws InputError if opening @p name would reach the network, also by way of VRT files, and the
/// case does not allow that.
void guard_network(const std::string &name, const Origin &origin, const Context &context);
} // namespace dwe::input
