#pragma once

#include <dwe/base/notes.h>
#include <dwe/data/tables/table.h>
#include <dwe/data/text/date.h>
#include <dwe/data/text/units.h>

#include <filesystem>
#include <map>
#include <memory>

namespace dwe::input
{
class GridField;

/// What the readers of one case's files share: the user's answers to ambiguities, and what earlier
/// files have settled.
struct Context
{
  Notes notes;
  std::filesystem::path folder; ///< Of the case file; absolute.
  std::map<std::string, std::filesystem::path> folders_of_included_files;

  bool allow_network = false;
  std::string encoding; ///< Of tables that are not in Unicode.
  DecimalMark decimal_mark = DecimalMark::unknown;
  DateOrder date_order = DateOrder::unknown;
  std::optional<double> elevation_unit; ///< Of rasters, in metres.
  std::optional<double> no_data;
  std::optional<double> band_interval;
  bool step_rain = true;

  std::string coordinate_system;   ///< WKT: as given, or that of the first layer that names one.
  bool local_coordinates = false;  ///< All files are taken as they stand.
  std::optional<double> reference; ///< The date of t = 0, in seconds since 1970.
  std::string reference_file;      ///< The file that it was taken from, unless it was given.

  double start = 0;
  double end = 0;

  std::vector<std::shared_ptr<GridField>> rasters;

  /// The date of t = 0, for a file whose first date is @p first_date.
  double reference_for(double first_date, const Origin &file);

  /// Reads a table, and notes what it leaves out.
  Table read_table(const std::filesystem::path &file, const Origin &origin);
};
} // namespace dwe::input
