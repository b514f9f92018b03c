#pragma once

#include <dwe/parameters/declarations.h>

namespace dwe::input
{
/// The keys of all these plug-ins, each once, and without Key::store.
std::vector<Key> keys_of(const std::vector<PluginInfo> &plugins);

/// Returns a plug-in's key, or null if the plug-in of that name has no such key.
const PluginKey *find_key(const std::vector<PluginInfo> &plugins, const std::string &plugin,
                          const std::string &key);

/// Reads a value as the kind that its key declares. An empty one gives an empty entry.
Options::Entry read_entry(PluginKey::Kind kind, Value &value);
} // namespace dwe::input
