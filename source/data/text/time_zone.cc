#include <dwe/data/text/text.h>
#include <dwe/data/text/time_zone.h>

#include <cctz/time_zone.h>

#include <algorithm>
#include <cmath>

namespace dwe::input
{
namespace
{
/// The abbreviations are listed by their hours ahead of UTC. CST and BST are the American and the
/// British ones; IST has too many meanings.
constexpr std::pair<double, const char *> abbreviations[] = {{0, "z ut utc gmt wet"},
                                                             {1, "cet mez bst west"},
                                                             {2, "cest mesz eet sast"},
                                                             {3, "eest msk"},
                                                             {8, "awst hkt sgt"},
                                                             {9, "jst kst"},
                                                             {9.5, "acst"},
                                                             {10, "aest"},
                                                             {10.5, "acdt"},
                                                             {11, "aedt"},
                                                             {12, "nzst"},
                                                             {13, "nzdt"},
                                                             {-2.5, "ndt"},
                                                             {-3, "adt brt"},
                                                             {-3.5, "nst"},
                                                             {-4, "edt ast"},
                                                             {-5, "est cdt"},
                                                             {-6, "cst mdt"},
                                                             {-7, "mst pdt"},
                                                             {-8, "pst akdt"},
                                                             {-9, "akst"},
                                                             {-10, "hst"}};
} // namespace

std::optional<double> to_utc_offset(const std::string &text)
{
  const std::size_t sign = std::min(text.find_first_of("+-"), text.size());
  const std::string name = lower(trim(text.substr(0, sign)));
  if (sign == text.size())
  {
    for (const auto &[hours, names] : abbreviations)
      if (is_one_of(name, names))
        return 3600 * hours;
    return std::nullopt;
  }
  const std::string digits = join(split(text.substr(sign + 1), ":"), "");
  if (!(name.empty() || is_one_of(name, "z utc gmt")) || digits.empty() || digits.size() > 4 ||
      !std::all_of(digits.begin(), digits.end(), is_digit))
    return std::nullopt;
  const int number = std::stoi(digits);
  const int minutes = digits.size() > 2 ? number / 100 * 60 + number % 100 : number * 60;
  constexpr int farthest = 14 * 60;
  return minutes > farthest ? std::nullopt
                            : std::optional((text[sign] == '-' ? -60. : 60.) * minutes);
}

bool is_place_zone(const std::string &name)
{
  // The library would also take the path of a file for a name.
  cctz::time_zone zone;
  return is_letter(name[0]) && contains(name, "/") &&
         name.find_first_of(".:") == std::string::npos && cctz::load_time_zone(name, &zone);
}

void place_to_utc(const std::string &name, std::vector<double> &times)
{
  cctz::time_zone zone;
  cctz::load_time_zone(name, &zone);
  double last = -HUGE_VAL;
  for (double &time : times)
  {
    const double whole = std::floor(time);
    const auto found = zone.lookup(cctz::civil_second() + static_cast<std::int64_t>(whole));
    const auto seconds = [&](const auto &instant)
    { return instant.time_since_epoch().count() + (time - whole); };
    const bool is_second_pass =
        found.kind == cctz::time_zone::civil_lookup::REPEATED && seconds(found.pre) <= last;
    last = time = seconds(is_second_pass ? found.post : found.pre);
  }
}
} // namespace dwe::input
