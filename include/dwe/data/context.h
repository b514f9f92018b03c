#pragma once

#include <dwe/base/notes.h>
#include <dwe/data/tables/table.h>
#include <dwe/data/text/date.h>
#include <dwe/data/text/units.h>

#include <filesystem>
#include <map>
#include <memory>

namespace dwe
{
class RasterField;
}

namespace dwe::input
{
/// What the readers of one case's files share: the user's answers to ambiguities, and what earlier
/// files have settled.
struct Context
{
  Notes notes;
  std::filesystem::path folder; ///< The case file's folder, as an absolute path.
  std::map<std::string, std::filesystem::path> folders_of_included_files;

  bool allow_network = false;
  std::string encoding; ///< The code page of tables that are not in Unicode.
  DecimalMark decimal_mark = DecimalMark::unknown;
  DateOrder date_order = DateOrder::unknown;
  std::optional<double> elevation_unit; ///< The unit of the rasters' elevations, in metres.
  std::optional<double> no_data;
  std::optional<double> band_interval;
  bool step_rain = true;

  /// The case's system as WKT: the given one, or that of the first layer that names one.
  std::string coordinate_system;
  bool local_coordinates = false; ///< Whether the coordinates of all files are taken as they stand.
  /// If the program chose the system, this is the error to throw should the case also have
  /// coordinates of its own.
  std::optional<InputError> unless_all_declared;
  bool bare_coordinates = false; ///< Whether any coordinates have come without a system.

  std::optional<double> reference; ///< The date of t = 0, in seconds since 1970.
  /// The file that the reference date was taken from, unless it was given.
  std::string reference_file;
  std::optional<double> end_date; ///< Time/End, if that is a date.
  std::string zoned_dates;        ///< What first gave dates in a zone other than UTC.
  std::string unzoned_dates;      ///< What first gave dates without a zone.

  double start = 0;
  double end = 0;

  std::vector<std::shared_ptr<RasterField>> rasters;
  std::vector<std::string> files; ///< All files that were read, in the order of reading.

  /// The date of t = 0, for a file whose first date is @p first_date.
  double reference_for(double first_date, const Origin &file);

  /// Formats a time as "600 s", with the date if the case has one.
  std::string show_time(double time) const;

  /// Notes whether the dates of a file or key name a zone, and which.
  void note_zone(std::optional<double> zone, const std::string &source);

  /// Throws InputError, or warns, for what shows only when all files have been read.
  void check();
};
} // namespace dwe::input
