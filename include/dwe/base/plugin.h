#pragma once

#include <dwe/base/error.h>

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace dwe
{
/// A key that a plug-in adds to its subsection of the case file.
struct PluginKey
{
  std::string name;
  std::string default_value;
  std::string description;
};

/// What the case file's reader and the parameter reference know of a plug-in.
struct PluginInfo
{
  std::string name;
  std::string description;
  std::vector<PluginKey> keys;
};

/// The values of a plug-in's keys, defaults filled in.
struct Options
{
  struct Entry
  {
    std::string text;
    Origin origin;
  };
  std::map<std::string, Entry> entries;

  /// The value as a number from @p lowest to @p highest; throws InputError otherwise.
  double number(const std::string &key, double lowest, double highest) const;

  /// The one of @p words that the value is, in any letter case; throws InputError otherwise.
  std::string choice(const std::string &key, const std::vector<std::string> &words) const;
};

/// The plug-ins of one kind, by name.
template <typename Interface>
class Registry
{
public:
  using Factory = std::function<std::unique_ptr<Interface>(const Options &)>;

  /// Registers a class whose constructor takes the Options.
  template <typename Plugin>
  void add(const PluginInfo &info)
  {
    add(info, [](const Options &options) { return std::make_unique<Plugin>(options); });
  }

  void add(const PluginInfo &info, const Factory &factory)
  {
    if (!factories.emplace(info.name, factory).second)
      throw std::invalid_argument("the plug-in '" + info.name + "' is registered twice");
    infos.push_back(info);
  }

  std::unique_ptr<Interface> create(const std::string &name, const Options &options) const
  {
    return factories.at(name)(options);
  }

  const std::vector<PluginInfo> &list() const { return infos; }

private:
  std::vector<PluginInfo> infos;
  std::map<std::string, Factory> factories;
};
} // namespace dwe
