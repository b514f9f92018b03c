#include <dwe/data/text/text.h>
#include <dwe/parameters/checker.h>

namespace dwe::input
{
void Checker::require(const std::string &key) const
{
  const std::size_t slash = key.rfind('/');
  if (!given(key))
    throw InputError(settings.origin(key.substr(0, slash)), key + " is missing",
                     "Add 'set " + key.substr(slash + 1) + " = ...' to subsection " +
                         key.substr(0, slash) + ".");
}

void Checker::refuse(const std::string &key, const std::string &cause,
                     const std::string &remedy) const
{
  throw InputError(settings.origin(key), key + " " + cause, remedy);
}

void Checker::warn_if_given(const std::string &key, const std::string &circumstance) const
{
  if (given(key))
    notes.warnings.push_back(prefix(settings.origin(key)) + key + " has no effect with " +
                             circumstance);
}

void Checker::require_steady(const std::vector<FieldPtr> &fields)
{
  for (const FieldPtr &field : fields)
    if (field && field->varies_in_time())
      throw InputError(field->origin, "this value cannot change in time",
                       "Give a formula in x and y only.");
}

void Checker::require_location(const std::string &title, const Settings::Location &location) const
{
  require(title + "/Location");
  if (!location.all && location.geometry.empty() &&
      (location.names.empty() || settings.mesh.file.empty()))
    refuse(title + "/Location",
           "is " + quote(join(location.names, ", ")) +
               ", which is neither WKT nor a file, and there is no mesh file with such names",
           "Give WKT such as LINESTRING(0 0, 0 10), a file of shapes, or 'all'.");
}
} // namespace dwe::input
