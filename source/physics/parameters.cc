#include <dwe/physics/boundary_condition.h>
#include <dwe/physics/parameters.h>

namespace dwe::input
{
namespace
{
Dimension dimension_of(const std::string &boundary_type)
{
  if (boundary_type == "discharge")
    return Dimension::discharge;
  if (boundary_type == "flux")
    return Dimension::flux;
  return is_one_of(boundary_type, "level depth") ? Dimension::length : Dimension::none;
}

void check_infiltration(const Checker &checker)
{
  using Model = Settings::Infiltration::Model;
  const Settings::Infiltration &soil = checker.settings.infiltration;
  if (soil.model != Model::none)
    checker.require("Infiltration/Rate");
  else if (soil.rate && !checker.given("Infiltration/Model"))
    checker.refuse("Infiltration/Rate", "is given without a Model",
                   "Set Model to constant or Green-Ampt.");
  else
    checker.warn_if_given("Infiltration/Rate", "Model = none");
  for (const char *const key : {"Infiltration/Suction head", "Infiltration/Moisture deficit"})
    if (soil.model == Model::green_ampt)
      checker.require(key);
    else
      checker.warn_if_given(key, "any Model but Green-Ampt");
  Checker::require_steady({soil.rate, soil.suction_head, soil.moisture_deficit});
  if (const FieldPtr &deficit = soil.moisture_deficit;
      deficit && !deficit->varies_in_space() && deficit->value({}, 0) > 1)
    checker.refuse("Infiltration/Moisture deficit", "is above 1",
                   "Give a fraction, not a percentage.");
}
} // namespace

void declare_friction(Declarations &prm)
{
  Settings::Friction &friction = prm.settings.friction;
  const std::vector<PluginInfo> &laws = friction_laws().list();
  Subsection &s = prm.add_subsection("Friction", "The resistance of the bed.");
  s.add_parameter("Law", friction.law, one_of(names_of(laws)), laws.front().name,
                  "The friction law." + descriptions_of(laws));
  s.add_parameter("Coefficient", friction.coefficient, field(Sign::positive, Dimension::none), "",
                  "The law's coefficient: n, C or K. Required.");
  s.add_plugin_keys(laws, friction.options, [&] { return std::vector{friction.law}; });
  s.check = [&friction](const Checker &checker)
  {
    checker.require("Friction/Coefficient");
    Checker::require_steady({friction.coefficient});
  };
}

void declare_initial_condition(Declarations &prm)
{
  Settings::InitialCondition &initial = prm.settings.initial;
  Subsection &s = prm.add_subsection("Initial condition",
                                     "The water at the start. Without it, the ground is dry.");
  s.add_parameter("Depth", initial.depth, field(Sign::not_negative, Dimension::length), "",
                  "The depth, in m.");
  s.add_parameter("Level", initial.level, field(Sign::any, Dimension::length), "",
                  "In place of Depth: the water level, in m.");
  s.exclusive_keys = {{"Depth", "Level"}};
}

void declare_boundaries(Declarations &prm)
{
  const auto declare = [](Subsection &s, Settings::Boundary &boundary)
  {
    const std::vector<PluginInfo> &types = boundary_conditions().list();
    s.add_parameter(
        "Location", boundary.location, location(Shape::lines), "",
        "The stretch. A line is snapped to the nearest part of the boundary. Required.");
    s.add_parameter("Type", boundary.type, one_of(names_of(types)), types.front().name,
                    "The condition." + descriptions_of(types));
    s.add_parameter("Value", boundary.value,
                    series([&] { return dimension_of(boundary.type); }, true), "",
                    "What the Type prescribes.");
    s.add_plugin_keys(types, boundary.options, [&] { return std::vector{boundary.type}; });
    s.check = [&boundary, title = s.title()](const Checker &checker)
    {
      checker.require_location(title, boundary.location);
      if (boundary.value && !checker.given(title + "/Type"))
        checker.refuse(title + "/Value", "is given without a Type",
                       "Say what it is, as in 'set Type = discharge'.");
    };
  };
  prm.add_named_subsections("Boundary", "A stretch of the boundary. All the rest is wall.",
                            prm.settings.boundaries, declare);
}

void declare_sources(Declarations &prm)
{
  const auto declare = [](Subsection &s, Settings::Source &source)
  {
    s.add_parameter("Location", source.location, geometry(Shape::any), "",
                    "The points, lines or polygons over which the discharge is spread. Required.");
    s.add_parameter("Radius", source.radius, length(), "",
                    "Spreads a point's discharge over a disc.");
    s.add_parameter("Discharge", source.discharge,
                    series([] { return Dimension::discharge; }, false), "",
                    "In m3/s. A negative one takes only the water that is there. Required.");
    s.check = [&source, title = s.title()](const Checker &checker)
    {
      checker.require(title + "/Location");
      checker.require(title + "/Discharge");
      if (source.radius && source.location.points.empty())
        checker.refuse(title + "/Radius", "needs a point as the Location", "Leave it out.");
    };
  };
  prm.add_named_subsections("Source", "Water that enters or leaves inside the domain.",
                            prm.settings.sources, declare);
}

void declare_rain(Declarations &prm)
{
  Context &context = prm.context;
  Subsection &s = prm.add_subsection("Rain", "Rain on the whole domain.");
  s.add_parameter(
      "Interpolation", context.step_rain, choice<bool>({{"step", true}, {"linear", false}}), "step",
      "Whether a table's row or a raster's band holds until the next, or changes linearly.");
  s.add_parameter(
      "Band interval", context.band_interval, duration(), "auto",
      "The time between a raster's bands, of which the first is at t = 0. `auto` reads the "
      "file's time axis.");
  s.add_parameter("Intensity", prm.settings.rain, rain(), "",
                  "In mm/h. A negative number or formula is evaporation.");
}

void declare_infiltration(Declarations &prm)
{
  using Model = Settings::Infiltration::Model;
  Settings::Infiltration &soil = prm.settings.infiltration;
  Subsection &s = prm.add_subsection(
      "Infiltration", "Loss to the ground, of no more than the water that is there.");
  s.add_parameter("Model", soil.model,
                  choice<Model>({{"none", Model::none},
                                 {"constant", Model::constant},
                                 {"Green-Ampt", Model::green_ampt}}),
                  "none", "The law of infiltration.");
  s.add_parameter("Rate", soil.rate, field(Sign::not_negative, Dimension::rate), "",
                  "In mm/h; for Green-Ampt, the saturated conductivity.");
  s.add_parameter("Suction head", soil.suction_head, field(Sign::not_negative, Dimension::length),
                  "", "For Green-Ampt: the suction at the wetting front, in m.");
  s.add_parameter("Moisture deficit", soil.moisture_deficit,
                  field(Sign::not_negative, Dimension::none), "",
                  "For Green-Ampt: porosity less initial water content, from 0 to 1.");
  s.check = check_infiltration;
}

void declare_regularization(Declarations &prm)
{
  Settings::Regularization &scales = prm.settings.regularization;
  Subsection &s = prm.add_subsection(
      "Regularization",
      "Small scales that keep the equations smooth. `auto` takes them from the mesh and "
      "the problem.");
  const Form<double> depth = number(Sign::not_negative, Dimension::length);
  s.add_parameter("Delta 1", scales.delta_1, depth, "auto",
                  "The depth below which water does not flow.");
  s.add_parameter("Delta 2", scales.delta_2, length(), "auto",
                  "The depth from which water flows in full.");
  s.add_parameter(
      "Dry depth", scales.dry_depth, depth, "auto",
      "A film of this depth covers dry ground at the start, as in the paper. It adds water, and "
      "is no threshold: for that see Output/Wet depth.");
  s.add_parameter("Gradient epsilon", scales.gradient_epsilon, number(Sign::not_negative), "auto",
                  "The surface slope below which the friction law turns linear.");
  s.add_parameter(
      "Slope storage", scales.slope_storage, number(Sign::not_negative), "auto",
      "The weight of the storage that keeps the slope of a barely wet cell determined.");
  s.check = [&scales](const Checker &checker)
  {
    if (scales.delta_1 && scales.delta_2 && !(*scales.delta_1 < *scales.delta_2))
      checker.refuse("Regularization/Delta 2", "is not above Delta 1", "Give Delta 1 < Delta 2.");
  };
}
} // namespace dwe::input
