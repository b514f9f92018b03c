#pragma once

#include <dwe/parameters/checker.h>
#include <dwe/parameters/forms.h>

#include <algorithm>
#include <deque>

namespace dwe::input
{
/// A declared key, bound to the setting that it fills.
struct Key
{
  std::string name;
  /// The default, or empty for none. `auto` leaves the setting empty too.
  std::string default_value;
  std::string description;
  Syntax syntax;
  /// Fills the setting. Keys are stored in the order of declaration.
  std::function<void(Value &)> store;
  bool store_if_empty = false;
  bool store_first = false; ///< Whether keys that are declared earlier need it.
};

/// A subsection of the case file: its keys, and the rules that tie them to others.
struct Subsection
{
  std::string kind;
  std::string name; ///< The NAME of a zone, a boundary, a source or a section.
  std::string description;
  std::vector<Key> keys = {};
  /// The pairs of keys, by name, that may not be given together.
  std::vector<std::pair<std::string, std::string>> exclusive_keys = {};
  std::function<void(const Checker &)> check = {}; ///< Called when all subsections are read.

  std::string title() const { return name.empty() ? kind : kind + " " + name; }

  /// Declares a key that fills @p target, like ParameterHandler::add_parameter(). The target must
  /// outlive the declaration.
  template <typename Target, typename T>
  void add_parameter(const std::string &key, Target &target, const Form<T> &form,
                     const std::string &default_value, const std::string &text)
  {
    keys.push_back({key, default_value, text, form.syntax,
                    [&target, convert = form.convert](Value &value) { target = convert(value); }});
  }

  /// Declares the plug-ins' own keys. Only those of the @p chosen plug-ins reach the options.
  void add_plugin_keys(const std::vector<PluginInfo> &plugins, Options &options,
                       const std::function<std::vector<std::string>()> &chosen);
};

/// What the components declare of the case file. Each has a file parameters.cc for its subsections.
/// Subsections are read in the order of declaration, so what a key needs must come before it.
class Declarations
{
public:
  /// @p titles are those of the subsections in the case. Without any, each named kind is declared
  /// once, as in "Zone NAME".
  Declarations(Settings &settings, Context &context, std::optional<std::vector<std::string>> titles)
      : settings(settings), context(context), titles(std::move(titles))
  {
  }

  Subsection &add_subsection(const std::string &kind, const std::string &description)
  {
    return subsections.emplace_back(Subsection{kind, "", description});
  }

  /// Declares a kind of subsection of which a case may have several. It makes one item for each
  /// name in the case, and calls declare(subsection, item) on it.
  template <typename Item, typename Declare>
  void add_named_subsections(const std::string &kind, const std::string &description,
                             std::vector<Item> &items, const Declare &declare)
  {
    named_kinds.push_back(kind);
    for (const std::string &name : names_of_kind(kind))
      items.emplace_back().name = name;
    for (Item &item : items)
      declare(subsections.emplace_back(Subsection{kind, item.name, description}), item);
  }

  Settings &settings;
  Context &context;
  std::deque<Subsection> subsections;
  std::vector<std::string> named_kinds;

private:
  std::vector<std::string> names_of_kind(const std::string &kind) const;

  std::optional<std::vector<std::string>> titles;
};

/// The subsection `Input`, which tells the readers of data what the files leave open.
void declare_input(Declarations &prm);

std::vector<std::string> names_of(const std::vector<PluginInfo> &plugins);
std::string descriptions_of(const std::vector<PluginInfo> &plugins);
} // namespace dwe::input
