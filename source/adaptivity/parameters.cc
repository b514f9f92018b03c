#include <dwe/adaptivity/indicator.h>
#include <dwe/adaptivity/parameters.h>
#include <dwe/mesh/limits.h>

namespace dwe::input
{
namespace
{
/// Returns the chosen indicators. A case that tunes `front` or `jump` means those two by `auto`.
std::vector<std::string> indicators_of(const Settings &settings)
{
  if (!settings.adaptivity.indicators.empty())
    return settings.adaptivity.indicators;
  if (settings.origins.count("Adaptivity/Front motion") > 0 ||
      settings.origins.count("Adaptivity/Jump tolerance") > 0)
    return {"front", "jump"};
  return {"residual"};
}

/// Settles `auto`, and gives its indicators the defaults of the keys that were read before that.
void choose_indicators(Settings &settings)
{
  Settings::Adaptivity &adaptivity = settings.adaptivity;
  adaptivity.indicators = indicators_of(settings);
  for (const PluginInfo &plugin : refinement_indicators().list())
    if (std::count(adaptivity.indicators.begin(), adaptivity.indicators.end(), plugin.name) > 0)
      for (const PluginKey &key : plugin.keys)
        adaptivity.options.entries.try_emplace(key.name, Options::Entry{key.default_value, {}});
}

void check_adaptivity(const Checker &checker)
{
  const Settings &settings = checker.settings;
  const Settings::Adaptivity &adaptivity = settings.adaptivity;
  if ((adaptivity.levels > 0 || adaptivity.accuracy) &&
      settings.discretization.scheme == Settings::Discretization::Scheme::finite_volume)
    checker.refuse(
        adaptivity.accuracy ? "Adaptivity/Accuracy" : "Adaptivity/Levels",
        "cannot be used with finite volumes: their Voronoi cells need a Delaunay mesh, which "
        "local refinement does not keep",
        "Choose a DG scheme, or refine with a zone's Mesh size.");
  if (adaptivity.accuracy && settings.verification.levels > 1)
    checker.refuse("Adaptivity/Accuracy",
                   "cannot be combined with Verification/Levels, since each makes its own meshes",
                   "Give only one of them. With an Exact depth, each cycle has its L2 error.");
  if (adaptivity.accuracy && adaptivity.indicators != std::vector<std::string>{"residual"})
    for (const char *const key : {"Indicator", "Front motion", "Jump tolerance"})
      checker.warn_if_given(std::string("Adaptivity/") + key,
                            "an Accuracy, whose cycles mark by the residuals");
  if (!adaptivity.region.empty() && adaptivity.levels == 0 && !adaptivity.accuracy &&
      !settings.output.error_estimate)
    checker.warn_if_given("Adaptivity/Region", "neither Accuracy, Levels nor an Error estimate");
}
} // namespace

void declare_adaptivity(Declarations &prm)
{
  Settings::Adaptivity &adaptivity = prm.settings.adaptivity;
  const std::vector<PluginInfo> &known = refinement_indicators().list();
  Subsection &s = prm.add_subsection(
      "Adaptivity", "Local refinement. With Accuracy the mesh is chosen between whole runs. With "
                    "Levels alone it follows the flood during one run.");
  s.add_parameter("Accuracy", adaptivity.accuracy, length(), "",
                  "The case is run on better and better meshes, until the estimated error of the "
                  "greatest level is below this in nine tenths of the flood.");
  s.add_parameter("Cycles", adaptivity.cycles, count(1, 100), "6",
                  "The greatest number of runs that Accuracy may take.");
  s.add_parameter("Region", adaptivity.region, geometry(Shape::polygons), "",
                  "Where the error counts. Without it, everywhere.");
  s.add_parameter("Levels", adaptivity.levels, count(0, most_adaptive_levels), "0",
                  "How often a cell may be divided. 0 is off, or with Accuracy stands for 8.");
  s.add_parameter("Indicator", adaptivity.indicators, some_of(names_of(known)), "auto",
                  "Where to refine during a run. `auto` is `residual`, or `front, jump` if one of "
                  "their keys is given." +
                      descriptions_of(known));
  s.add_parameter("Interval", adaptivity.interval, count(1, 1'000'000), "10",
                  "The number of steps between changes of the mesh.");
  s.add_plugin_keys(known, adaptivity.options,
                    [&settings = prm.settings] { return indicators_of(settings); });
  s.check = [&settings = prm.settings](const Checker &checker)
  {
    choose_indicators(settings);
    check_adaptivity(checker);
  };
}
} // namespace dwe::input
