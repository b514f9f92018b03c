#include <dwe/data/context.h>
#include <dwe/data/text/text.h>

namespace dwe::input
{
double Context::reference_for(double first_date, const Origin &file)
{
  if (!reference)
  {
    reference = first_date;
    reference_file = file.file;
    notes.facts.push_back(prefix({file.file, 0}) + "t = 0 is its first date, " +
                          show_date(first_date));
  }
  else if (!reference_file.empty() && *reference != first_date)
    throw InputError(file,
                     "the dates start on " + show_date(first_date) + ", but those of " +
                         reference_file + " on " + show_date(*reference),
                     "Set 'Reference date' in subsection Time to the date of t = 0.");
  return *reference;
}

Table Context::read_table(const std::filesystem::path &file, const Origin &origin)
{
  std::string bytes = read_bytes(file, origin);
  const bool code_page = !is_unicode(bytes);
  if (code_page && !encoding.empty())
  {
    const std::optional<std::string> text = to_utf8(bytes, encoding);
    if (!text)
      throw InputError({file.string(), 0}, "the table is neither in Unicode nor in " + encoding,
                       "Save it as CSV in UTF-8.");
    bytes = *text;
  }
  Table table = parse_table(bytes, file.string(), decimal_mark);
  if (code_page && encoding.empty())
    notes.warnings.push_back(table.file + ": not in UTF-8, so read as Windows-1252; if names come "
                                          "out wrong, set Input/Encoding");
  if (!table.footer.empty())
    notes.warnings.push_back(prefix({table.file, table.footer.back().line}) +
                             "notes or totals from here on are left out");
  if (table.decimal_mark == DecimalMark::comma)
    notes.facts.push_back(table.file + ": the decimal mark is a comma");
  return table;
}
} // namespace dwe::input
