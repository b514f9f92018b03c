#include <dwe/base/format.h>
#include <dwe/data/text/text.h>
#include <dwe/simulation/steering.h>

namespace dwe
{
namespace
{
using Kind = Control::Kind;

Point first_point(const Geometry &shapes)
{
  if (!shapes.points.empty())
    return shapes.points[0].point;
  return !shapes.lines.empty()      ? shapes.lines[0][0]
         : !shapes.polygons.empty() ? shapes.polygons[0].outer[0]
                                    : Point{};
}

/// Calls visit(kind, name, place, field, may_be_negative) for each control. Rain's field may be
/// null.
template <typename AnySettings, typename Visit>
void for_each_control(AnySettings &settings, const Visit &visit)
{
  for (auto &boundary : settings.boundaries)
    if (boundary.value && (boundary.type == "discharge" || boundary.type == "level"))
      visit(boundary.type == "level" ? Kind::level : Kind::discharge, boundary.name,
            first_point(boundary.location.geometry), boundary.value, true);
  for (auto &source : settings.sources)
    visit(Kind::discharge, source.name, first_point(source.location), source.discharge, true);
  for (auto &structure : settings.structures)
    for (auto &[key, entry] : structure.options.entries)
      if (entry.field && (key == "Opening" || key == "Discharge"))
        visit(key == "Opening" ? Kind::opening : Kind::discharge, structure.name,
              first_point(structure.location), entry.field, false);
  visit(Kind::rain, "rain", Point{}, settings.rain, true);
}

const std::string entry_prefix = "steering/";

std::string entry_of(Kind kind, const std::string &name)
{
  return entry_prefix + Steering::name_of(kind) + "/" + name;
}

/// A map of rain need not be defined at the place that stands for it.
double value_of(const FieldPtr &field, const Point &place, double time)
{
  try
  {
    return field ? field->data_at(place, time).value_or(0) : 0;
  }
  catch (const InputError &)
  {
    return 0;
  }
}
} // namespace

/// The case's own field, until a value is set.
class Steering::Setpoint final : public Field
{
public:
  explicit Setpoint(FieldPtr given) : field(std::move(given)) { origin = field->origin; }

  double value(const Point &point, double time) const override { return field->value(point, time); }
  std::optional<double> data_at(const Point &point, double time) const override
  {
    return field->data_at(point, time);
  }
  double value_in_step(const Point &point, double time, double from, double to) const override
  {
    return field->value_in_step(point, time, from, to);
  }
  bool varies_in_space() const override { return field->varies_in_space(); }
  bool varies_in_time() const override { return field->varies_in_time(); }
  std::vector<Breakpoint> breakpoints(double start, double end,
                                      const std::vector<Point> &probes) const override
  {
    return field->breakpoints(start, end, probes);
  }
  void prepare(const Box &window) const override { field->prepare(window); }

  FieldPtr field;
  /// The peak is the greatest value that was set, but for small rises. While there is none, the
  /// field is the case's own.
  std::optional<double> peak;
};

InputError unknown_name(const std::string &what, const std::string &name,
                        const std::vector<std::string> &known)
{
  return {{},
          "there is no " + what + " " + input::quote(name),
          known.empty() ? "The case has none." : "The case has: " + input::list_some(known)};
}

std::string Steering::name_of(Kind kind)
{
  constexpr std::array<const char *, 4> names{"discharge", "level", "rain", "opening"};
  return names.at(static_cast<std::size_t>(kind));
}

std::vector<Control> Steering::controls(const Settings &settings, double time)
{
  std::vector<Control> all;
  for_each_control(
      settings,
      [&](Kind kind, const std::string &name, const Point &place, const FieldPtr &field, bool) {
        all.push_back({kind, name, place, value_of(field, place, time)});
      });
  return all;
}

Steering::Steering(Settings &settings) : settings(settings)
{
  for_each_control(settings,
                   [&](Kind, const std::string &, const Point &, FieldPtr &field, bool)
                   {
                     if (field)
                       setpoint_of(field);
                   });
}

Steering::Setpoint &Steering::setpoint_of(FieldPtr &field)
{
  if (setpoints.count(field.get()) == 0)
  {
    const auto setpoint = std::make_shared<Setpoint>(field ? field : constant_field(0));
    field = setpoints[setpoint.get()] = setpoint;
  }
  return *setpoints.at(field.get());
}

Steering::Change Steering::set(Kind kind, const std::string &name, double value, double time,
                               double depth)
{
  std::vector<std::string> names;
  std::vector<std::tuple<FieldPtr *, Point, bool>> found;
  for_each_control(settings,
                   [&](Kind its_kind, const std::string &its_name, const Point &place,
                       FieldPtr &field, bool is_signed)
                   {
                     if (its_kind == kind &&
                         input::lower(names.emplace_back(its_name)) == input::lower(name))
                       found.emplace_back(&field, place, is_signed);
                   });
  constexpr std::array<const char *, 4> things{"discharge boundary, source or pump",
                                               "level boundary", "rain", "gate"};
  if (found.empty())
    throw unknown_name(things.at(static_cast<std::size_t>(kind)), name, names);
  if (found.size() > 1)
    throw InputError({}, "the name " + input::quote(name) + " is that of several subsections",
                     "Give each a name of its own.");
  const auto [field, place, is_signed] = found[0];
  // No flood comes near this in any of the units, and marks of missing data pass it.
  const double most = kind == Kind::rain ? 1 : 1e9;
  if (!(std::abs(value) < most) || (value < 0 && !is_signed))
    throw InputError({},
                     "the " + name_of(kind) + " of " + input::quote(name) + " cannot be " +
                         show(value) + (kind == Kind::rain ? " m/s" : ""),
                     is_signed ? "Give a finite number." : "Give a finite number, 0 or more.");

  Change change;
  if (!*field && value == 0)
    return change;
  change.starts_rain = !*field;
  Setpoint &setpoint = setpoint_of(*field);
  const double before = value_of(setpoint.field, place, time);
  setpoint.field = constant_field(value, setpoint.origin);

  // The flow counts as another one if a discharge or a rate changes by half of itself, or a level
  // by half of the depth.
  const auto differs = [&](double a, double b)
  {
    return std::abs(a - b) >
           0.5 * (kind == Kind::level ? depth : std::min(std::abs(a), std::abs(b)));
  };
  change.is_abrupt = differs(value, before);
  change.is_record = !setpoint.peak || (value > *setpoint.peak && differs(value, *setpoint.peak));
  if (change.is_record)
    setpoint.peak = value;
  return change;
}

Steering::Peaks Steering::peaks() const
{
  Peaks all;
  for_each_control(
      settings,
      [&](Kind kind, const std::string &name, const Point &, const FieldPtr &field, bool)
      {
        if (field && setpoints.at(field.get())->peak)
          all[entry_of(kind, name)] = *setpoints.at(field.get())->peak;
      });
  return all;
}

Settings Steering::with(const Peaks &peaks) const
{
  Settings changed = settings;
  for_each_control(changed,
                   [&](Kind kind, const std::string &name, const Point &, FieldPtr &field, bool)
                   {
                     if (const auto peak = peaks.find(entry_of(kind, name)); peak != peaks.end())
                       field = constant_field(peak->second);
                   });
  return changed;
}

// An entry has the last value, the greatest, and the one that the scales are for or else NaN.
void Steering::save(Archive &checkpoint) const
{
  for_each_control(
      settings,
      [&](Kind kind, const std::string &name, const Point &, const FieldPtr &field, bool)
      {
        const std::string entry = entry_of(kind, name);
        if (const Setpoint *const set = field ? setpoints.at(field.get()).get() : nullptr;
            set != nullptr && set->peak)
          checkpoint.arrays[entry] = {set->value({}, 0), *set->peak,
                                      scaled_peaks.count(entry) > 0 ? scaled_peaks.at(entry) : NAN};
      });
}

void Steering::resume(const Archive &checkpoint, Notes &notes)
{
  for_each_control(settings,
                   [&](Kind kind, const std::string &name, const Point &, FieldPtr &field, bool)
                   {
                     const std::string entry = entry_of(kind, name);
                     if (checkpoint.arrays.count(entry) == 0)
                       return;
                     const std::vector<double> &saved = checkpoint.array(entry, 3);
                     Setpoint &setpoint = setpoint_of(field);
                     setpoint.field = constant_field(saved[0], setpoint.origin);

                     setpoint.peak = saved[1];
                     if (!std::isnan(saved[2]))
                       scaled_peaks[entry] = saved[2];
                     notes.facts.push_back("The " + name_of(kind) + " of " + input::quote(name) +
                                           " stays at " + show(saved[0]) +
                                           " in SI units, as a script has set it");
                   });
}

bool Steering::is_saved_in(const Archive &checkpoint)
{
  const auto first = checkpoint.arrays.lower_bound(entry_prefix);
  return first != checkpoint.arrays.end() && input::starts_with(first->first, entry_prefix);
}
} // namespace dwe
