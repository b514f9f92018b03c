#include <dwe/parameters/case_text.h>
#include <dwe/parameters/keys.h>
#include <dwe/parameters/parameters.h>

#include <algorithm>
#include <set>

namespace dwe
{
namespace
{
using namespace input;

/// Matches what the user wrote with what is declared.
class Matcher
{
public:
  explicit Matcher(const std::vector<Subsection> &subsections) : subsections(subsections)
  {
    for (const Subsection &s : subsections)
      by_title[s.name.empty() ? fold(s.kind) : lower(s.title())] = &s;
  }

  const Subsection &subsection(const Block &block) const
  {
    if (block.title.empty())
      throw InputError(block.origin, quote(block.assignments[0].key) + " is in no subsection",
                       "Did you mean " + nearest_path(block.assignments[0].key) + "?");
    const std::string kind = block.title.substr(0, block.title.find_first_of(" \t"));
    const std::string name = unquote(trim(block.title.substr(kind.size())));
    for (const std::string &title : {lower(join({kind, name}, " ")), fold(block.title)})
      if (const auto found = by_title.find(title); found != by_title.end())
        return *found->second;
    std::vector<std::string> titles = named_titles();
    for (const Subsection &s : subsections)
      if (s.name.empty())
        titles.push_back(s.kind);
    const std::string as_named = nearest(kind + " NAME", titles);
    const bool named = !name.empty() && contains(as_named, "NAME");
    throw InputError(block.origin, "there is no subsection " + quote(block.title),
                     "Did you mean " + quote(named ? as_named : nearest(block.title, titles)) +
                         "?");
  }

  const Key &key(const Subsection &s, const Assignment &assignment) const
  {
    std::vector<std::string> names;
    for (const Key &key : s.keys)
    {
      if (fold(key.name) == fold(assignment.key))
        return key;
      names.push_back(key.name);
    }
    const std::string path = nearest_path(assignment.key);
    const bool elsewhere = fold(path.substr(path.rfind('/') + 1)) == fold(assignment.key);
    throw InputError(
        assignment.origin, "subsection " + s.title() + " has no key " + quote(assignment.key),
        "Did you mean " + quote(nearest(assignment.key, names)) +
            (elsewhere ? ", or " + path : "") + "? Its keys are: " + join(names, ", ") + ".");
  }

private:
  std::string nearest_path(const std::string &word) const
  {
    std::vector<std::string> names;
    std::map<std::string, std::string> paths;
    for (const Subsection &s : subsections)
      for (const Key &key : s.keys)
        if (paths.emplace(key.name, s.title() + "/" + key.name).second)
          names.push_back(key.name);
    return paths.at(nearest(word, names));
  }

  const std::vector<Subsection> &subsections;
  std::map<std::string, const Subsection *> by_title;
};

using Assignments = std::map<std::string, Assignment>; ///< By path.

/// A key from --set displaces those in the file that would defeat it.
void displace_rivals(const std::string &path, Assignments &given, Notes &notes)
{
  for (const std::string &rival : rivals_of(path))
    if (const auto found = given.find(rival);
        found != given.end() && found->second.origin.line > 0 && !found->second.value.empty())
    {
      notes.facts.push_back(join({"--set", path, "replaces the case file's", rival}, " "));
      given.erase(found);
    }
}

/// The last word on each key. Notes where each subsection opens.
Assignments gather(const std::vector<Block> &blocks, const std::vector<Subsection> &subsections,
                   Settings &settings, Notes &notes)
{
  const Matcher matcher(subsections);
  Assignments given;
  for (const Block &block : blocks)
  {
    const Subsection &s = matcher.subsection(block);
    settings.origins.emplace(s.title(), block.origin);
    for (const Assignment &assignment : block.assignments)
    {
      const std::string path = s.title() + "/" + matcher.key(s, assignment).name;
      const bool in_file = assignment.origin.line > 0;
      if (in_file && given.count(path) > 0)
        throw InputError(assignment.origin,
                         path + " is set twice, first on line " +
                             std::to_string(given.at(path).origin.line),
                         "Remove one of the two.");
      if (!in_file && !assignment.value.empty())
        displace_rivals(path, given, notes);
      given[path] = assignment;
    }
  }
  return given;
}

/// Reads every key's value, given or by default, into the settings.
void store(const std::vector<Subsection> &subsections, const Assignments &given, Case &parsed,
           Context &context)
{
  Parameters parameters;
  for (const Subsection &s : subsections)
    for (const Key &key : s.keys)
    {
      const std::string path = s.title() + "/" + key.name;
      parameters.declare(s.title(), key.name, key.default_value, key.description);
      if (const auto found = given.find(path); found != given.end() && !found->second.value.empty())
      {
        parameters.set(s.title(), key.name, found->second.value);
        parsed.settings.origins[path] = found->second.origin;
      }
      Value value{path, parameters.get(s.title(), key.name), parsed.settings.origin(path), context};
      if (key.default_value == "auto" && lower(value.text) == "auto")
        value.text = "auto";
      else if (!value.text.empty() || key.store_if_empty)
        key.store(value);
      parsed.values.emplace_back(path, value.text);
    }
}

/// The longest side that a generated mesh's triangles may have, if the case tells.
std::optional<double> coarsest_size(const Settings &settings)
{
  const Settings::Mesh &mesh = settings.mesh;
  if (mesh.rectangle && mesh.subdivisions)
  {
    const Point sides = mesh.rectangle->upper - mesh.rectangle->lower;
    return std::max(sides.x / (*mesh.subdivisions)[0], sides.y / (*mesh.subdivisions)[1]);
  }
  std::optional<double> size = mesh.size;
  for (const Settings::Zone &zone : settings.zones)
    size = size ? std::max(size, zone.mesh_size) : size;
  return size;
}

void append(std::vector<std::string> &to, const std::vector<std::string> &more)
{
  std::set<std::string> seen(to.begin(), to.end());
  for (const std::string &note : more)
    if (seen.insert(note).second)
      to.push_back(note);
}
} // namespace

Case read_case(const std::filesystem::path &file, const std::vector<std::string> &overrides,
               const Catalogue &catalogue, Notes &notes)
{
  std::vector<Block> blocks = parse_case_text(read_bytes(file, {}), file.string());
  for (const std::string &text : overrides)
    blocks.push_back(parse_override(text));

  Case parsed;
  Settings &settings = parsed.settings;
  settings.case_file = file;
  Context context;
  context.folder = std::filesystem::absolute(file).parent_path();
  for (const Block &block : blocks)
    add_named_subsection(block.title, settings);
  const std::vector<Subsection> subsections = declare(settings, context, catalogue);
  store(subsections, gather(blocks, subsections, settings, context.notes), parsed, context);
  settings.coordinate_system = context.coordinate_system;
  check(settings, context.notes);

  if (const std::optional<double> size = coarsest_size(settings))
    for (const std::shared_ptr<GridField> &raster : context.rasters)
      raster->allow_for(*size);
  parsed.rasters.assign(context.rasters.begin(), context.rasters.end());
  note_raster_gaps(parsed, context.notes);
  append(notes.facts, context.notes.facts);
  append(notes.warnings, context.notes.warnings);
  return parsed;
}

void note_raster_gaps(const Case &parsed, Notes &notes)
{
  for (const auto &raster : parsed.rasters)
    raster->report(notes);
}
} // namespace dwe
