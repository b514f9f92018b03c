#include <dwe/base/format.h>
#include <dwe/base/plugin.h>

#include <strings.h>

#include <charconv>

namespace dwe
{
double Options::number(const std::string &key, double lowest, double highest) const
{
  const Entry &entry = entries.at(key);
  const char *const end = entry.text.data() + entry.text.size();
  double value = 0;
  const auto result = std::from_chars(entry.text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end || !(value >= lowest && value <= highest))
    throw InputError(entry.origin,
                     "'" + key + "' is " +
                         (entry.text.empty() ? "missing" : "'" + entry.text + "'"),
                     "Give a number from " + show(lowest) + " to " + show(highest) + ".");
  return value;
}

std::string Options::choice(const std::string &key, const std::vector<std::string> &words) const
{
  const Entry &entry = entries.at(key);
  std::string list;
  for (const std::string &word : words)
  {
    if (strcasecmp(word.c_str(), entry.text.c_str()) == 0)
      return word;
    list += (list.empty() ? "'" : " or '") + word + "'";
  }
  throw InputError(entry.origin, "'" + key + "' is '" + entry.text + "'", "Give " + list + ".");
}
} // namespace dwe
