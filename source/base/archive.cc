#include <dwe/base/archive.h>
#include <dwe/base/error.h>

namespace dwe
{
namespace
{
[[noreturn]] void refuse(const std::string &file, const std::string &cause)
{
  throw InputError({file, 0}, "the checkpoint does not fit this case: " + cause,
                   "Resume with the case that wrote it, or start again without --resume.");
}

template <typename Map>
const auto &entry(const Map &entries, const std::string &name, const std::string &file)
{
  const auto found = entries.find(name);
  if (found == entries.end())
    refuse(file, "it has no entry '" + name + "'");
  return found->second;
}
} // namespace

const std::vector<double> &Archive::array(const std::string &name) const
{
  return entry(arrays, name, file);
}

const std::vector<double> &Archive::array(const std::string &name, std::size_t size) const
{
  const std::vector<double> &values = array(name);
  if (values.size() != size)
    refuse(file, "'" + name + "' has " + std::to_string(values.size()) + " values, not " +
                     std::to_string(size));
  return values;
}

const std::string &Archive::text(const std::string &name) const
{
  return entry(texts, name, file);
}
} // namespace dwe
