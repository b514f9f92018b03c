#pragma once

#include <dwe/parameters/case_file.h>
#include <dwe/parameters/forms.h>

namespace dwe::input
{
struct Key
{
  std::string name;
  std::string default_value; ///< Empty for none. `auto` leaves the setting empty too.
  std::string form;
  std::string description;
  std::function<void(Value &)> store; ///< Called in the order of declaration.
  bool store_if_empty = false;
};

/// A subsection's keys, bound to the settings that they fill.
struct Subsection
{
  std::string kind;
  std::string name; ///< Of a zone, a boundary, a source or a section.
  std::string description;
  std::vector<Key> keys;

  std::string title() const { return name.empty() ? kind : kind + " " + name; }

  template <typename Target, typename T>
  void add(const std::string &key, Target &target, const Form<T> &form,
           const std::string &default_value, const std::string &text)
  {
    keys.push_back({key, default_value, form.name, text,
                    [&target, read = form.read](Value &value) { target = read(value); }});
  }
};

std::vector<std::string> names_of(const std::vector<PluginInfo> &plugins);
std::string first_of(const std::vector<PluginInfo> &plugins);
std::string descriptions_of(const std::vector<PluginInfo> &plugins);

/// Declares the plug-ins' own keys. Only those of the chosen plug-ins reach the options.
void add_plugin_keys(Subsection &s, const std::vector<PluginInfo> &plugins, Options &options,
                     const std::function<std::vector<std::string>()> &chosen);

/// The subsections of which a case may have several, as the manual writes them.
inline std::vector<std::string> named_titles()
{
  return {"Zone NAME", "Boundary NAME", "Source NAME", "Section NAME"};
}

/// Adds a zone, a boundary, a source or a section, if @p title is one of these words and a name
/// that is new.
void add_named_subsection(const std::string &title, Settings &settings);

/// Every subsection, in the order in which they are read: what a key needs comes before it. The
/// settings' lists must not grow afterwards.
std::vector<Subsection> declare(Settings &settings, Context &context, const Catalogue &catalogue);

/// Throws InputError for keys that are missing or do not go together.
void check(const Settings &settings, Notes &notes);

/// The keys that a case may not give together with this one, by their paths.
std::vector<std::string> rivals_of(const std::string &path);
} // namespace dwe::input
