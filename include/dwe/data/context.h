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

  std::string coordinate_system;  ///< WKT: as given, or that of the first layer that names one.
  bool local_coordinates = false; ///< All files are taken as they stand.
  /// If we chose the system, the refusal that holds should the case also have coordinates of its
  /// own.
  std::optional<InputError> unless_all_declared;
  bool bare_coordinates = false; ///< Whether any have come without a system.

  std::optional<double> reference; ///< The date of t = 0, in seconds since 1970.
  std::string reference_file;      ///< The file that it was taken from, unless it was given.
  std::optional<double> end_date;  ///< Time/End, if that is a date.
  std::string zoned_dates;         ///< What first gave dates in a zone other than UTC.
  std::string unzoned_dates;       ///< What first gave dates without a zone.

  double start = 0;
  double end = 0;

  std::vector<std::shared_ptr<RasterField>> rasters;
  std::vector<std::string> files; ///< All that were read, in that order.

  /// The date of t = 0, for a file whose first date is @p first_date.
  double reference_for(double first_date, const Origin &file);

  /// "600 s", with the date if the case has one.
  std::string show_time(double time) const;

  /// Notes whether the dates of a file or key name a zone, and which.
  void note_zone(std::optional<double> zone, const std::string &source);

  /// Throws InputError, or warns, for what shows only when all files have been read.
  void check();
};
} // namespace dwe::input
