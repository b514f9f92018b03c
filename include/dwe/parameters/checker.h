#pragma once

#include <dwe/base/notes.h>
#include <dwe/parameters/settings.h>

namespace dwe::input
{
/// What a subsection's check needs to refuse keys that are missing or do not go together. Keys are
/// named by their paths, as in "Mesh/Size".
class Checker
{
public:
  Checker(const Settings &settings, Notes &notes) : settings(settings), notes(notes) {}

  bool given(const std::string &key) const { return settings.origins.count(key) > 0; }
  void require(const std::string &key) const;

  /// Throws InputError, "KEY CAUSE", at the key's line.
  [[noreturn]] void refuse(const std::string &key, const std::string &cause,
                           const std::string &remedy) const;

  /// Warns "KEY has no effect with CIRCUMSTANCE" if the key is given.
  void warn_if_given(const std::string &key, const std::string &circumstance) const;

  /// Throws InputError if a field varies in time. This is for fields that are sampled only once.
  /// Null ones are passed over.
  static void require_steady(const std::vector<FieldPtr> &fields);

  /// Throws InputError unless the subsection with this title has a usable key Location.
  void require_location(const std::string &title, const Settings::Location &location) const;

  const Settings &settings;

private:
  Notes &notes;
};
} // namespace dwe::input
