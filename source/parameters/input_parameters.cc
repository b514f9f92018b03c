#include <dwe/data/projection.h>
#include <dwe/parameters/declarations.h>

namespace dwe::input
{
void declare_input(Declarations &prm)
{
  Context &context = prm.context;
  Subsection &s = prm.add_subsection("Input", "How to read files that leave something open.");
  s.add_parameter("Allow network", context.allow_network, flag(), "false",
                  "Whether rasters and vector files may be read from URLs and web services.");
  const auto system = [&context](Value &value)
  {
    context.local_coordinates = lower(value.text) == "local";
    return context.local_coordinates ? "" : system_from_text(value.text, value.origin);
  };
  s.add_parameter(
      "Coordinate system", context.coordinate_system,
      Form<std::string>{Syntax::of_data("`EPSG:CODE`, PROJ string, WKT, `local`"), system}, "auto",
      "The case's system, in metres, to which all files are reprojected. `auto` is the "
      "terrain's, or else that of the first file that has one, or the site's UTM zone if that is "
      "not in true metres. `local` takes all coordinates "
      "as metres, whatever the files say.");
  s.add_parameter(
      "Elevation unit", context.elevation_unit, length_unit(), "auto",
      "The unit of maps of elevation, level and depth that declare none; it overrides a terrain's "
      "label. `auto` is metres.");
  s.add_parameter("No-data value", context.no_data, number(Sign::any), "",
                  "A value that marks no data in all rasters, besides what each declares.");
  s.add_parameter("Encoding", context.encoding, encoding(), "auto",
                  "The code page of tables that are not in Unicode. `auto` is Windows-1252.");
  s.add_parameter(
      "Decimal mark", context.decimal_mark,
      choice<DecimalMark>({{"point", DecimalMark::point}, {"comma", DecimalMark::comma}}), "auto",
      "Settles numbers such as 1,200 in tables whose other numbers do not.");
  s.add_parameter("Date order", context.date_order,
                  choice<DateOrder>({{"day first", DateOrder::day_first},
                                     {"month first", DateOrder::month_first}}),
                  "auto", "Settles dates such as 01/02/2024.");
}
} // namespace dwe::input
