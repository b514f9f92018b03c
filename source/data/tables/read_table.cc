#include <dwe/data/gis.h>
#include <dwe/data/tables/columns.h>
#include <dwe/data/tables/read_table.h>
#include <dwe/data/text/text.h>
#include <dwe/data/vectors/ogr_geometry.h>

#include <cpl_conv.h>
#include <gdal.h>

#include <algorithm>
#include <list>

namespace dwe::input
{
namespace
{
/// A workbook is unpacked and held whole, which takes some thirty times its size.
constexpr std::uintmax_t largest_workbook = std::uintmax_t(64) << 20;

bool is_workbook(const std::filesystem::path &file)
{
  const std::string head = read_head(file, 4);
  return is_one_of(lower(file.extension().string()), ".xlsx .xlsm .xls .ods") &&
         (head == "PK\x03\x04" || head == "\xD0\xCF\x11\xE0");
}

/// Whether some row has two numbers or dates, as a sheet of notes has not.
bool holds_table(OGRLayerH sheet)
{
  int values = 0;
  while (const Owned<OGRFeatureH> row{values < 2 ? OGR_L_GetNextFeature(sheet) : nullptr,
                                      OGR_F_Destroy})
  {
    values = 0;
    for (int column = 0; column < OGR_F_GetFieldCount(row.get()); ++column)
      if (const std::string cell = OGR_F_GetFieldAsString(row.get(), column);
          Numeral(cell).valid() || is_date(cell) || to_clock(cell))
        ++values;
  }
  OGR_L_ResetReading(sheet);
  return values >= 2;
}

OGRLayerH choose_sheet(void *workbook, const NamedFile &named, const std::string &subject)
{
  const std::optional<std::string> wanted = named.option("sheet");
  std::vector<OGRLayerH> sheets;
  std::vector<std::string> names;
  for (int i = 0; i < GDALDatasetGetLayerCount(workbook); ++i)
    if (OGRLayerH sheet = GDALDatasetGetLayer(workbook, i);
        fold(OGR_L_GetName(sheet)) == fold(wanted.value_or(subject)))
      return sheet;
  for (int i = 0; i < GDALDatasetGetLayerCount(workbook); ++i)
    if (OGRLayerH sheet = GDALDatasetGetLayer(workbook, i); holds_table(sheet))
    {
      sheets.push_back(sheet);
      names.emplace_back(OGR_L_GetName(sheet));
    }
  if (sheets.empty())
    throw InputError(named.origin, "the workbook '" + named.name + "' has no row with two numbers",
                     "Check the file, or save its sheet as CSV.");
  if (wanted || sheets.size() > 1)
    throw InputError(named.origin,
                     "the workbook '" + named.name + "' has the sheets " + list_some(names) +
                         (wanted ? ", but not " + quote(*wanted) : ""),
                     "Name one, as in " +
                         named.with("sheet", wanted ? nearest(*wanted, names) : names[0]) + ".");
  return sheets[0];
}

/// A sheet as tab-separated text, in which each row has its own number as its line.
std::string sheet_text(const std::filesystem::path &file, const NamedFile &named,
                       const std::string &subject, Context &context)
{
  if (std::error_code ignored; std::filesystem::file_size(file, ignored) > largest_workbook)
    throw InputError(named.origin, "'" + file.string() + "' is larger than the limit of 64 MB",
                     "Save the sheet as CSV.");
  const GdalScope scope(context.allow_network);
  // GDAL would take any first row for the header, and give each column one type.
  std::list<CPLConfigOptionSetter> as_it_stands;
  for (const std::string driver : {"OGR_XLSX", "OGR_XLS", "OGR_ODS"})
  {
    as_it_stands.emplace_back((driver + "_HEADERS").c_str(), "DISABLE", false);
    as_it_stands.emplace_back((driver + "_FIELD_TYPES").c_str(), "STRING", false);
  }
  const Dataset workbook = open_vector(file.string(), named.origin, context);
  OGRLayerH sheet = choose_sheet(workbook.get(), named, subject);
  context.notes.facts.push_back(file.string() + ": sheet " + quote(OGR_L_GetName(sheet)));
  std::string text;
  GIntBig line = 1;
  while (const Owned<OGRFeatureH> row{OGR_L_GetNextFeature(sheet), OGR_F_Destroy})
  {
    for (; line < OGR_F_GetFID(row.get()); ++line)
      text += '\n';
    for (int column = 0; column < OGR_F_GetFieldCount(row.get()); ++column)
      text += join(split(OGR_F_GetFieldAsString(row.get(), column), "\t\r\n"), " ") + '\t';
  }
  return text;
}

std::string table_text(const std::filesystem::path &file, const NamedFile &named, Context &context)
{
  if (named.option("sheet"))
    named.refuse("sheet", "applies only to a workbook", "Remove it.");
  std::string bytes = read_bytes(file, named.origin);
  context.files.push_back(file.string());
  if (is_unicode(bytes))
    return bytes;
  if (context.encoding.empty())
  {
    context.notes.warnings.push_back(file.string() +
                                     ": not in UTF-8, so read as Windows-1252; if names come out "
                                     "wrong, set Input/Encoding");
    return bytes;
  }
  const std::optional<std::string> text = to_utf8(bytes, context.encoding);
  if (!text)
    throw InputError({file.string(), 0},
                     "the table is neither in Unicode nor in " + context.encoding,
                     "Save it as CSV in UTF-8.");
  return *text;
}
} // namespace

bool is_table_file(const std::filesystem::path &file)
{
  std::string head = lower(read_head(file, 200));
  head.erase(std::remove(head.begin(), head.end(), '\0'), head.end());
  return is_one_of(lower(file.extension().string()),
                   ".csv .tsv .txt .dat .prn .rdb .xlsx .xlsm .xls .ods") &&
         !contains(head, "ncols") && !contains(head, "north:");
}

Table read_table(const std::filesystem::path &file, const NamedFile &named,
                 const std::string &subject, Context &context, std::size_t least_values)
{
  const auto mark = named.choice("decimal mark", {"point", "comma"});
  Table table = parse_table(is_workbook(file) ? sheet_text(file, named, subject, context)
                                              : table_text(file, named, context),
                            file.string(),
                            !mark        ? context.decimal_mark
                            : *mark == 0 ? DecimalMark::point
                                         : DecimalMark::comma,
                            least_values);
  table.named = named;
  if (!table.footer.empty())
    context.notes.warnings.push_back(prefix({table.file, table.footer.back().line}) +
                                     "notes or totals from here on are left out");
  if (table.decimal_mark == DecimalMark::comma)
    context.notes.facts.push_back(table.file + ": the decimal mark is a comma");
  for (const Filter &filter : Filter::of(named))
    keep_rows(table, column_named(table, filter.field, "where"), filter);
  return table;
}
} // namespace dwe::input
