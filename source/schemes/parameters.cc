#include <dwe/schemes/parameters.h>
#include <dwe/schemes/term.h>

namespace dwe::input
{
void declare_discretization(Declarations &prm)
{
  using Scheme = Settings::Discretization::Scheme;
  std::vector<std::pair<std::string, Scheme>> schemes;
  for (const Scheme scheme : {Scheme::cut_cell_dg, Scheme::dg, Scheme::finite_volume})
    schemes.emplace_back(name(scheme), scheme);

  Settings::Discretization &method = prm.settings.discretization;
  Subsection &s = prm.add_subsection("Discretization", "The scheme in space.");
  s.add_parameter(
      "Scheme", method.scheme, choice(schemes), schemes[0].first,
      "Discontinuous Galerkin on the wet parts of cells or on whole cells, or Voronoi finite "
      "volumes.");
  s.add_parameter(
      "Variant", method.published, choice<bool>({{"robust", false}, {"published", true}}), "robust",
      "`published` has the paper's terms; with Slope storage = 0 it is the paper's scheme. "
      "`robust` suits real terrain.");
  s.add_parameter("Penalty", method.penalty, number(Sign::positive), "auto",
                  "The factor of the interior penalty of the DG schemes. `auto` is 10; with "
                  "`published` cut cells it is more on steep ground.");

  // The program itself has no terms to add, so only one that registers some has the key.
  const std::vector<PluginInfo> &known = terms().list();
  if (known.empty())
    return;
  s.add_parameter("Terms", method.terms, some_of(names_of(known)), "",
                  "What is added to the equation." + descriptions_of(known));
  s.add_plugin_keys(known, method.options, [&] { return method.terms; });
  s.check = [&method](const Checker &checker)
  {
    if (!method.terms.empty() &&
        (method.scheme == Scheme::finite_volume ||
         checker.settings.solver.assembly != Settings::Solver::Assembly::mesh_loop))
      checker.refuse("Discretization/Terms",
                     "are assembled only by the mesh loop of the DG schemes",
                     "Set Solver/Assembly = mesh loop, with cut-cell DG or DG as the Scheme.");
  };
}
} // namespace dwe::input
