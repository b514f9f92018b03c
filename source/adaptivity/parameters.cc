#include <dwe/adaptivity/indicator.h>
#include <dwe/adaptivity/parameters.h>

namespace dwe::input
{
void declare_adaptivity(Declarations &prm)
{
  Settings::Adaptivity &adaptivity = prm.settings.adaptivity;
  const std::vector<PluginInfo> &known = refinement_indicators().list();
  Subsection &s = prm.add_subsection("Adaptivity", "Refinement that follows the flood.");
  s.add_parameter("Levels", adaptivity.levels, count(0, 8), "0",
                  "How often a cell may be divided; 0 is off.");
  s.add_parameter("Indicator", adaptivity.indicators, some_of(names_of(known)), "front, jump",
                  "Where to refine." + descriptions_of(known));
  s.add_parameter("Interval", adaptivity.interval, count(1, 1'000'000), "10",
                  "The number of steps between changes of the mesh.");
  s.add_plugin_keys(known, adaptivity.options, [&] { return adaptivity.indicators; });
  s.check = [&adaptivity](const Checker &checker)
  {
    if (adaptivity.levels > 0 &&
        checker.settings.discretization.scheme == Settings::Discretization::Scheme::finite_volume)
      checker.refuse(
          "Adaptivity/Levels",
          "cannot be used with finite volumes: their Voronoi cells need a Delaunay mesh, which "
          "local refinement does not keep",
          "Choose a DG scheme, or refine with a zone's Mesh size.");
  };
}
} // namespace dwe::input
