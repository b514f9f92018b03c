#include <dwe/base/format.h>
#include <dwe/parameters/keys.h>

namespace dwe::input
{
namespace
{

constexpr double most_steps = 1e9;

class Checker
{
public:
  Checker(const Settings &settings, Notes &notes) : s(settings), notes(notes) {}

  void check_time() const
  {
    require("Time/End");
    if (!(s.time.end > s.time.start))
      refuse("Time/End",
             "is " + show(s.time.end) + ", not after the start at " + show(s.time.start),
             "Give a later End.");
    limit_steps("Time/Step", s.time.step);
    limit_steps("Time/Maximum step", s.time.maximum_step);
    if (s.time.initial_step && s.time.maximum_step && *s.time.initial_step > *s.time.maximum_step)
      refuse("Time/Initial step", "is longer than the Maximum step",
             "Shorten it, or leave it out.");
  }

  void check_exclusive_keys() const
  {
    for (const auto &entry : s.origins)
      for (const std::string &rival : rivals_of(entry.first))
        if (given(rival))
          refuse(entry.first, "cannot be combined with " + rival, "Give only one of them.");
  }

  void check_mesh() const
  {
    if (s.mesh.subdivisions && !s.mesh.rectangle)
      refuse("Mesh/Subdivisions", "needs a Rectangle", "Give a Rectangle, or a Size instead.");
    if (!s.mesh.file.empty())
    {
      warn_if_given("Mesh/Size", "a mesh file; Refinements makes that finer");
      return;
    }
    const bool raster =
        std::dynamic_pointer_cast<const RasterField>(s.terrain.elevation) != nullptr;
    if (!s.mesh.rectangle && s.mesh.outline.empty() && !raster)
      throw InputError(s.origin("Mesh"), "the case has no domain",
                       "Give File, Rectangle or Outline in subsection Mesh, or a raster as "
                       "Terrain/Elevation.");
    require("Terrain/Elevation");
  }

  void check_named_subsections() const
  {
    for (const Settings::Zone &zone : s.zones)
      check_location("Zone " + zone.name, zone.location);
    for (const Settings::Boundary &boundary : s.boundaries)
    {
      const std::string title = "Boundary " + boundary.name;
      check_location(title, boundary.location);
      if (boundary.value && !given(title + "/Type"))
        refuse(title + "/Value", "is given without a Type",
               "Say what it is, as in 'set Type = discharge'.");
    }
    for (const Settings::Source &source : s.sources)
    {
      const std::string title = "Source " + source.name;
      require(title + "/Location");
      require(title + "/Discharge");
      if (source.radius && source.location.points.empty())
        refuse(title + "/Radius", "needs a point as the Location", "Leave it out.");
    }
    for (const Settings::Section &section : s.sections)
      require("Section " + section.name + "/Location");
  }

  void check_infiltration() const
  {
    using Model = Settings::Infiltration::Model;
    const Model model = s.infiltration.model;
    if (model != Model::none)
      require("Infiltration/Rate");
    else if (s.infiltration.rate && !given("Infiltration/Model"))
      refuse("Infiltration/Rate", "is given without a Model",
             "Set Model to constant or Green-Ampt.");
    else
      warn_if_given("Infiltration/Rate", "Model = none");
    for (const char *const key : {"Infiltration/Suction head", "Infiltration/Moisture deficit"})
      if (model == Model::green_ampt)
        require(key);
      else
        warn_if_given(key, "any Model but Green-Ampt");
    if (const FieldPtr &deficit = s.infiltration.moisture_deficit;
        deficit && !deficit->varies_in_space() && deficit->value({}, s.time.start) > 1)
      refuse("Infiltration/Moisture deficit", "is above 1", "Give a fraction, not a percentage.");
  }

  /// The ground is sampled once.
  void check_steady_fields() const
  {
    std::vector<FieldPtr> fields{s.terrain.elevation, s.friction.coefficient, s.infiltration.rate,
                                 s.infiltration.suction_head, s.infiltration.moisture_deficit};
    for (const Settings::Zone &zone : s.zones)
      fields.insert(fields.end(), {zone.elevation, zone.raise_by, zone.friction_coefficient});
    for (const FieldPtr &field : fields)
      if (field && field->varies_in_time())
        throw InputError(field->origin, "this value cannot change in time",
                         "Give a formula in x and y only.");
  }

  void check_method() const
  {
    const Settings::Regularization &scales = s.regularization;
    if (scales.delta_1 && scales.delta_2 && !(*scales.delta_1 < *scales.delta_2))
      refuse("Regularization/Delta 2", "is not above Delta 1", "Give Delta 1 < Delta 2.");
    if (s.adaptivity.levels > 0 &&
        s.discretization.scheme == Settings::Discretization::Scheme::finite_volume)
      refuse("Adaptivity/Levels",
             "cannot be used with finite volumes: their Voronoi cells need a Delaunay mesh, which "
             "local refinement does not keep",
             "Choose a DG scheme, or refine with a zone's Mesh size.");
    if (s.verification.levels > 1 && !s.verification.exact_depth)
      refuse("Verification/Levels", "needs an Exact depth to measure errors against",
             "Give one, or use Mesh/Refinements for a single finer mesh.");
  }

  void require(const std::string &key) const
  {
    const std::size_t slash = key.rfind('/');
    if (!given(key))
      throw InputError(s.origin(key.substr(0, slash)), key + " is missing",
                       "Add 'set " + key.substr(slash + 1) + " = ...' to subsection " +
                           key.substr(0, slash) + ".");
  }

private:
  bool given(const std::string &key) const { return s.origins.count(key) > 0; }

  [[noreturn]] void refuse(const std::string &key, const std::string &cause,
                           const std::string &remedy) const
  {
    throw InputError(s.origin(key), key + " " + cause, remedy);
  }

  void warn_if_given(const std::string &key, const std::string &circumstance) const
  {
    if (given(key))
      notes.warnings.push_back(prefix(s.origin(key)) + key + " has no effect with " + circumstance);
  }

  void limit_steps(const std::string &key, const std::optional<double> &step) const
  {
    const double span = s.time.end - s.time.start;
    if (step && span / *step > most_steps)
      refuse(key, "asks for " + show(span / *step, 3) + " steps; the limit is " + show(most_steps),
             "Give at least " + show(span / most_steps, 3) + " s.");
  }

  void check_location(const std::string &title, const Settings::Location &location) const
  {
    require(title + "/Location");
    if (!location.all && location.geometry.empty() &&
        (location.names.empty() || s.mesh.file.empty()))
      refuse(title + "/Location",
             "is " + quote(join(location.names, ", ")) +
                 ", which is neither WKT nor a file, and there is no mesh file with such names",
             "Give WKT such as LINESTRING(0 0, 0 10), a file of shapes, or 'all'.");
  }

  const Settings &s;
  Notes &notes;
};
} // namespace

std::vector<std::string> rivals_of(const std::string &path)
{
  static const std::pair<const char *, const char *> pairs[] = {
      {"Mesh/File", "Mesh/Rectangle"},
      {"Mesh/File", "Mesh/Outline"},
      {"Mesh/Rectangle", "Mesh/Outline"},
      {"Mesh/File", "Mesh/Subdivisions"},
      {"Mesh/Outline", "Mesh/Subdivisions"},
      {"Mesh/Size", "Mesh/Subdivisions"},
      {"Initial condition/Depth", "Initial condition/Level"}};
  std::vector<std::string> rivals;
  for (const auto &[one, other] : pairs)
    if (path == one || path == other)
      rivals.emplace_back(path == one ? other : one);
  return rivals;
}

void check(const Settings &settings, Notes &notes)
{
  const Checker checker(settings, notes);
  checker.check_exclusive_keys();
  checker.check_mesh();
  checker.check_time();
  checker.require("Friction/Coefficient");
  checker.check_named_subsections();
  checker.check_infiltration();
  checker.check_steady_fields();
  checker.check_method();
}
} // namespace dwe::input
