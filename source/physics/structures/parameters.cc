#include <dwe/base/format.h>
#include <dwe/data/vectors/line_list.h>
#include <dwe/parameters/plugin_keys.h>
#include <dwe/physics/parameters.h>
#include <dwe/physics/structures/structure.h>

#include <set>

namespace dwe::input
{
namespace
{
using Kind = PluginKey::Kind;

/// A shapefile cuts the names of its fields to this length.
constexpr std::size_t longest_field_name = 10;

/// A subsection, which gives one structure for each feature of its Location. A feature's attributes
/// come first, then the subsection's keys, then the defaults.
struct Group
{
  void read_location(Value &value);
  void read_type(Value &value);
  void read_key(const std::string &key, Value &value);
  void add_to(Settings &settings, Notes &notes);

  /// The feature's value for a key, with the unit that its field or its file has; or nothing.
  std::string attribute(std::size_t feature, const std::string &key, Kind kind, Notes &notes);

  std::string name;
  std::vector<LineList::Item> features = {};
  std::vector<Settings::Structure> structures = {}; ///< One structure for each feature.
  std::set<std::string> used_fields = {};
  bool has_one_type = true;
};

/// Whether a field's name stands for a key, as do "Diameter", "inlet_invert", "Diameter_mm", and in
/// a shapefile "Inlet inve".
bool stands_for(const std::string &field, const std::string &key)
{
  if (starts_with(fold(field), fold(key)))
    return fold(field) == fold(key) ||
           (fold(Heading(field).name) == fold(key) && is_unit(Heading(field).unit));
  return field.size() == longest_field_name && starts_with(fold(key), fold(field));
}

std::string Group::attribute(std::size_t feature, const std::string &key, Kind kind, Notes &notes)
{
  const LineList::Item &item = features[feature];
  for (const auto &[field, value] : item.attributes)
  {
    if (!stands_for(field, key))
      continue;
    used_fields.insert(field);
    // A GIS marks what is not set as NULL or as -9999, and a shapefile's number as 0.
    const std::optional<double> number = to_number(value);
    const bool is_size = is_one_of(fold(key), "diameter width height length barrels roughness");
    if (value.empty() || is_one_of(lower(value), "null none na nan -") ||
        (number && (*number <= -999 || (*number == 0 && is_size))))
      continue;
    if (const std::string unit = Heading(field).unit;
        number && fold(field) != fold(key) && is_unit(unit))
      return join({value, unit}, " ");
    const bool is_length =
        kind == Kind::length || kind == Kind::level || kind == Kind::length_series;
    if (!number || !is_length || item.length_unit == 1)
      return value;
    notes.warnings.push_back(item.origin.file + ": the lengths and levels in its attributes are " +
                             "taken in its unit of " + show(item.length_unit) + " m");
    return show_exactly(*number * item.length_unit);
  }
  return "";
}

/// Makes a structure of each feature. It takes the feature's own name if that is in words; else the
/// subsection's name and the feature's number.
void Group::read_location(Value &value)
{
  features = LineList(value.text, name, value.origin, value.context).items;
  for (std::size_t k = 0; k < features.size(); ++k)
  {
    std::string own;
    for (const char *const key : {"name", "label", "id"})
      own = own.empty() ? attribute(k, key, Kind::text, value.context.notes) : own;
    own = own.empty() ? std::to_string(k + 1) : join(split(own, "\n"), " ");
    Settings::Structure &structure = structures.emplace_back();
    structure.name = features.size() == 1 ? name : to_number(own) ? join({name, own}, " ") : own;
    structure.location = features[k].shapes;
    structure.options.title = "Structure " + structure.name;
  }
}

void Group::read_type(Value &value)
{
  const std::vector<std::string> names = names_of(structure_types().list());
  for (std::size_t k = 0; k < features.size(); ++k)
  {
    Value own{structures[k].options.title + "/Type",
              attribute(k, "Type", Kind::text, value.context.notes), features[k].origin,
              value.context};
    // In an inventory a field of that name often holds the material, or the shape.
    const bool is_type =
        std::any_of(names.begin(), names.end(),
                    [&](const std::string &type) { return fold(type) == fold(own.text); });
    if (own.text.empty() && value.text.empty())
      throw InputError(own.origin, own.key + " is missing",
                       "Add 'set Type = ' with one of: " + join(names, ", ") + ".");
    if (is_type || value.text.empty())
      one_of(names).syntax.accept(own);
    else if (!own.text.empty())
      value.context.notes.warnings.push_back(own.origin.file + ": " + quote(own.text) +
                                             " is no Type of structure, and is taken as " +
                                             value.text);
    structures[k].type = is_type ? own.standard : value.standard;
    has_one_type = has_one_type && structures[k].type == value.standard;
  }
}

void Group::read_key(const std::string &key, Value &value)
{
  const std::vector<PluginInfo> &types = structure_types().list();
  std::map<std::string, Options::Entry> of_type;
  const std::string given = value.text;
  bool is_known = false;
  for (std::size_t k = 0; k < features.size(); ++k)
  {
    Settings::Structure &structure = structures[k];
    const PluginKey *const its = find_key(types, structure.type, key);
    if (its == nullptr)
      continue;
    is_known = true;
    Value own{join({structure.options.title, key}, "/"),
              attribute(k, key, its->kind, value.context.notes), features[k].origin, value.context};
    if (own.text.empty() && of_type.count(structure.type) == 0)
    {
      value.text = given.empty() ? its->default_value : given;
      of_type[structure.type] = read_entry(its->kind, value);
    }
    Options::Entry &entry = structure.options.entries[key] =
        own.text.empty() ? of_type[structure.type] : read_entry(its->kind, own);
    if (own.text.empty() && given.empty())
      entry.origin = features[k].origin;
  }
  // parameters.prm must not hand one type's default to another.
  if (given.empty() && !has_one_type)
    value.text.clear();
  if (!given.empty() && !is_known && !structures.empty())
    value.context.notes.warnings.push_back(prefix(value.origin) + value.key +
                                           " has no effect with " + structures[0].type);
}

void Group::add_to(Settings &settings, Notes &notes)
{
  std::set<std::string> names;
  for (const Settings::Structure &structure : settings.structures)
    names.insert(structure.name);
  for (Settings::Structure &structure : structures)
  {
    structure.is_barrier = structure_types().create(structure.type, structure.options)->kind() ==
                           Structure::Kind::barrier;
    const std::vector<Line> lines = structure.location.lines;
    for (std::size_t k = 0; k < (structure.is_barrier ? 1 : lines.size()); ++k)
    {
      Settings::Structure &added = settings.structures.emplace_back(structure);
      if (!structure.is_barrier)
        added.location.lines = {lines[k]};
      for (unsigned int count = 2; !names.insert(added.name).second; ++count)
        added.name = structure.name + " (" + std::to_string(count) + ")";
      added.options.title = "Structure " + added.name;
    }
  }

  std::vector<std::string> used, unused;
  for (const auto &[field, value] : features[0].attributes)
    if (!field.empty() && field != "id")
      (used_fields.count(field) > 0 ? used : unused).push_back(field);
  if (!used.empty() || !unused.empty())
    notes.facts.push_back("Structure " + name + ": attributes that are read: " +
                          (used.empty() ? "none" : join(used, ", ")) +
                          (unused.empty() ? "" : "; not read: " + list_some(unused)));
}
} // namespace

void declare_structures(Declarations &prm)
{
  const auto groups = std::make_shared<std::vector<Group>>();
  const auto declare = [&](Subsection &s, Group &group)
  {
    const std::vector<PluginInfo> &types = structure_types().list();
    s.keys.push_back({"Location", "",
                      "The line. Each feature of a file is a structure of its own, and its "
                      "attributes set the keys that they are named like. Required.",
                      geometry(Shape::lines).syntax,
                      [&group](Value &value) { group.read_location(value); }});
    s.keys.push_back({"Type", "", "Required." + descriptions_of(types),
                      one_of(names_of(types)).syntax,
                      [&group](Value &value) { group.read_type(value); }, true});
    for (Key &key : keys_of(types))
    {
      key.store = [&group, name = key.name](Value &value) { group.read_key(name, value); };
      s.keys.push_back(key);
    }
    s.exclusive_keys = {{"Breach time", "Breach level"}, {"Discharge", "Curve"}};
    s.check = [groups, &group, &settings = prm.settings, &notes = prm.context.notes,
               title = s.title()](const Checker &checker)
    {
      checker.require(title + "/Location");
      group.add_to(settings, notes);
    };
  };
  prm.add_named_subsections("Structure", "A weir, gate, bridge, culvert or pump.", *groups,
                            declare);
}
} // namespace dwe::input
