#include <dwe/base/format.h>
#include <dwe/base/plugin.h>

#include <strings.h>

#include <algorithm>
#include <charconv>

namespace dwe
{
namespace
{
const Options::Entry &required(const Options &options, const std::string &key)
{
  if (!options.has(key))
    options.refuse(key, "is missing", "Add 'set " + key + " = ...'.");
  return options.entries.at(key);
}
} // namespace

void Options::refuse(const std::string &key, const std::string &cause,
                     const std::string &remedy) const
{
  throw InputError(entries.at(key).origin,
                   (title.empty() ? "'" : title + ": '") + key + "' " + cause, remedy);
}

const std::shared_ptr<const Field> &Options::field(const std::string &key) const
{
  return required(*this, key).field;
}

const Options::Rows &Options::rows(const std::string &key) const
{
  return required(*this, key).rows;
}

double Options::number(const std::string &key, double lowest, double highest) const
{
  const Entry &entry = entries.at(key);
  const char *const end = entry.text.data() + entry.text.size();
  double value = 0;
  const auto result = std::from_chars(entry.text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end || !(value >= lowest && value <= highest))
    refuse(key, entry.text.empty() ? "is missing" : "is '" + entry.text + "'",
           "Give a number from " + show(lowest) + " to " + show(highest) + ".");
  return value;
}

std::string Options::choice(const std::string &key, const std::vector<std::string> &words) const
{
  std::string text = entries.at(key).text, list;
  std::replace(text.begin(), text.end(), '_', ' ');
  for (const std::string &word : words)
  {
    if (strcasecmp(word.c_str(), entries.at(key).text.c_str()) == 0 ||
        strcasecmp(word.c_str(), text.c_str()) == 0)
      return word;
    list += (list.empty() ? "'" : " or '") + word + "'";
  }
  refuse(key, "is '" + entries.at(key).text + "'", "Give " + list + ".");
}
} // namespace dwe
