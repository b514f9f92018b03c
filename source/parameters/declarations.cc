#include <dwe/parameters/plugin_keys.h>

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
  for (Key &key : keys_of(plugins))
  {
    key.store = [&options, plugins, chosen, name = key.name](Value &value)
    {
      for (const std::string &choice : chosen())
        if (const PluginKey *const its = find_key(plugins, choice, name))
        {
          value.text = value.text.empty() ? its->default_value : value.text;
          options.entries[name] = read_entry(its->kind, value);
          return;
        }
      if (!value.text.empty())
        value.context.notes.warnings.push_back(prefix(value.origin) + value.key +
                                               " has no effect with " + join(chosen(), ", "));
    };
    keys.push_back(key);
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
