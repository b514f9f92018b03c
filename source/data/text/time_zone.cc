#include <dwe/data/text/text.h>
#include <dwe/data/text/time_zone.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <ctime>

namespace dwe::input
{
namespace
{
/// By hours ahead of UTC. CST and BST are the American and the British ones; IST has too many
/// meanings.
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

/// C++17 can ask for the time in another zone only by making that the process's own for a while.
class ZoneScope
{
public:
  explicit ZoneScope(const std::string &name)
  {
    if (const char *const own = std::getenv("TZ"))
      former = own;
    setenv("TZ", (":" + name).c_str(), 1);
    tzset();
  }
  ZoneScope(const ZoneScope &) = delete;
  ZoneScope &operator=(const ZoneScope &) = delete;
  ~ZoneScope()
  {
    former ? setenv("TZ", former->c_str(), 1) : unsetenv("TZ");
    tzset();
  }

  static double offset_at(double utc)
  {
    const auto seconds = static_cast<std::time_t>(utc);
    std::tm local{};
    localtime_r(&seconds, &local);
    return local.tm_gmtoff;
  }

private:
  std::optional<std::string> former;
};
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
  const char *const folder = std::getenv("TZDIR");
  return is_letter(name[0]) && contains(name, "/") && !contains(name, ".") &&
         read_head(std::filesystem::path(folder != nullptr ? folder : "/usr/share/zoneinfo") / name,
                   4) == "TZif";
}

void place_to_utc(const std::string &name, std::vector<double> &times)
{
  const ZoneScope scope(name);
  constexpr double day = 86400; // No clock changes twice in two days.
  double last = -HUGE_VAL;
  for (double &time : times)
  {
    const double before = ZoneScope::offset_at(time - day),
                 after = ZoneScope::offset_at(time + day);
    const bool fits_before = ZoneScope::offset_at(time - before) == before && time - before > last;
    const bool fits_after = ZoneScope::offset_at(time - after) == after;
    last = time -= fits_after && !fits_before ? after : before;
  }
}
} // namespace dwe::input
