#include <dwe/input/context.h>
#include <dwe/input/text.h>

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
  Table table = parse_table(read_bytes(file, origin), file.string(), decimal_mark);
  if (!table.footer.empty())
    notes.warnings.push_back(prefix({table.file, table.footer.back().line}) +
                             "the text from here on has no numbers and is left out");
  if (table.decimal_mark == DecimalMark::comma)
    notes.facts.push_back(table.file + ": the decimal mark is a comma");
  return table;
}
} // namespace dwe::input
