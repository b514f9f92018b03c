#include <dwe/base/format.h>
#include <dwe/data/context.h>

namespace dwe::input
{
double Context::reference_for(double first_date, const Origin &file)
{
  if (!reference)
  {
    reference = first_date;
    reference_file = file.file;
    end = end_date ? *end_date - first_date : end;
    notes.facts.push_back(prefix({file.file, 0}) + "t = 0 is its first date, " +
                          show_date(first_date));
  }
  else if (!reference_file.empty() && *reference != first_date)
    throw InputError(file,
                     "the dates start on " + show_date(first_date) + ", but those of " +
                         reference_file + " on " + show_date(*reference),
                     "Set 'Start' or 'Reference date' in subsection Time to the date of t = 0.");
  return *reference;
}

std::string Context::show_time(double time) const
{
  constexpr double longest = 1e11; // No date is shown beyond these three thousand years.
  const bool dated = reference && std::abs(time) < longest;
  return show(time) + " s" + (dated ? " (" + show_date(*reference + time) + ")" : "");
}

void Context::note_zone(std::optional<double> zone, const std::string &source)
{
  if (std::string &first = zone ? zoned_dates : unzoned_dates; first.empty() && zone != 0)
    first = source;
}

void Context::check()
{
  if (unless_all_declared && bare_coordinates)
    throw InputError(*unless_all_declared);
  if (!zoned_dates.empty() && !unzoned_dates.empty())
    notes.warnings.push_back(
        unzoned_dates + ": dates without a time zone count as UTC, but those of " + zoned_dates +
        " are in another. If that is not meant, give a zone after "
        "a key's date, or 'with time zone: ...' after a table's name");
}
} // namespace dwe::input
