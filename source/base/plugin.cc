#include <dwe/base/format.h>
#include <dwe/base/plugin.h>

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
} // namespace dwe
