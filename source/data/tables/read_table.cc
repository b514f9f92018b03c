#include <dwe/data/tables/columns.h>
#include <dwe/data/tables/read_table.h>
#include <dwe/data/tables/workbook.h>
#include <dwe/data/text/text.h>

#include <algorithm>

namespace dwe::input
{
namespace
{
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
