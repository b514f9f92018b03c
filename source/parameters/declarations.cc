#include <dwe/parameters/declarations.h>

#include <set>

namespace dwe::input
{
std::vector<std::string> names_of(const std::vector<PluginInfo> &plugins)
{
  std::vector<std::string> names;
  names.reserve(plugins.size());
  for (const PluginInfo &plugin : plugins)
    names.push_back(plugin.name);
  return names;
}

std::string descriptions_of(const std::vector<PluginInfo> &plugins)
{
  std::string text;
  for (const PluginInfo &plugin : plugins)
    text += " `" + plugin.name + "`: " + plugin.description;
  return text;
}

void Subsection::add_plugin_keys(const std::vector<PluginInfo> &plugins, Options &options,
                                 const std::function<std::vector<std::string>()> &chosen)
{
  std::map<std::string, std::map<std::string, std::string>> defaults; // By key, then by plug-in.
  for (const PluginInfo &plugin : plugins)
    for (const PluginKey &key : plugin.keys)
      defaults[key.name][plugin.name] = key.default_value;
  for (const PluginInfo &plugin : plugins)
    for (const PluginKey &key : plugin.keys)
    {
      const auto owners = defaults.extract(key.name);
      if (owners.empty())
        continue;
      const auto store =
          [&options, chosen, key_name = key.name, owners = owners.mapped()](Value &value)
      {
        for (const std::string &choice : chosen())
          if (owners.count(choice) > 0)
          {
            value.text = value.text.empty() ? owners.at(choice) : value.text;
            options.entries[key_name] = {value.text, value.origin};
            return;
          }
        if (!value.text.empty())
          value.context.notes.warnings.push_back(prefix(value.origin) + value.key +
                                                 " has no effect with " + join(chosen(), ", "));
      };
      std::vector<std::string> names;
      for (const auto &[owner, preset] : owners.mapped())
        names.push_back("`" + owner + "`" + (preset.empty() ? "" : " (default " + preset + ")"));
      keys.push_back({key.name, "", key.description, Syntax::of_data("for " + join(names, ", ")),
                      store, true});
    }
}

std::vector<std::string> Declarations::names_of_kind(const std::string &kind) const
{
  if (!titles)
    return {"NAME"};
  std::vector<std::string> names;
  std::set<std::string> seen;
  for (const std::string &title : *titles)
    if (const std::size_t gap = title.find_first_of(" \t");
        gap != std::string::npos && lower(title.substr(0, gap)) == lower(kind))
      if (const std::string name = unquote(trim(title.substr(gap)));
          !name.empty() && seen.insert(lower(name)).second)
        names.push_back(name);
  return names;
}
} // namespace dwe::input
