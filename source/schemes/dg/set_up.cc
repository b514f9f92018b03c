#include <dwe/discretization/corner_functions.h>
#include <dwe/schemes/dg/dg_storage.h>
#include <dwe/schemes/dg/table_assembly.h>
#include <dwe/schemes/dg/tilt_damping.h>
#include <dwe/schemes/structures/structure_flow.h>

namespace dwe
{
void set_up_linear_nodes(Scheme &scheme, const Placement &placement,
                         std::vector<CouplingGraph::Pair> pairs)
{
  const NodeLayout &layout = scheme.layout;
  if (const OfflineData<2> &data = scheme.offline_data; data.mesh.squares)
  {
    std::vector<double> kinds(data.hanging_kinds.begin(), data.hanging_kinds.end());
    kinds.resize(data.cell_layout.n_nodes);
    data.cell_layout.update_ghosts(kinds);
    for (unsigned int node = 0; node < layout.n_nodes; ++node)
      scheme.corner_functions.push_back(
          &CornerFunctions::of_kind(static_cast<unsigned char>(kinds[cell_of(data.mesh, node)])));
  }
  for (const CouplingGraph::Pair &link : StructureFlow::couplings(layout, placement.links))
    pairs.push_back(link);
  scheme.neighbours = CouplingGraph(layout.n_nodes, pairs);
}

void set_up_safeguards(Scheme &scheme)
{
  scheme.safeguards = (scheme.tilt_control = std::make_unique<TiltControl>(scheme)).get();
  if (const double g = scheme.problem.regularization.slope_storage;
      g < TiltDamping::enough_slope_storage)
    scheme.tilt_damping = std::make_unique<TiltDamping>(scheme.layout.n_nodes, g);
}

void set_up_dg(Scheme &scheme, const Discretization<2> &discretization, const Placement &placement,
               State &state)
{
  const OfflineData<2> &offline_data = scheme.offline_data;
  const Mesh &mesh = offline_data.mesh;
  const dg::Form form = dg::form_of(scheme.problem);
  scheme.keeps_depth_positive = form.cut;
  scheme.flow_threshold = form.threshold();
  scheme.sinks_fade_abruptly = false;
  scheme.area.reserve(scheme.layout.n_nodes);
  for (const CellGeometry &cell : offline_data.cells)
    scheme.area.push_back(cell.area);

  std::vector<CouplingGraph::Pair> faces;
  faces.reserve(offline_data.faces.size());
  for (const FaceGeometry &face : offline_data.faces)
    if (face.is_interior())
      faces.emplace_back(face.cells[0], face.cells[1]);
  set_up_linear_nodes(scheme, placement, std::move(faces));

  // A third of the area times the value at this point is exact for a linear load.
  const auto site = [&](unsigned int unknown)
  {
    Corners lambda{0.25, 0.25, 0.25};
    lambda[unknown % 3] = 0.5;
    const unsigned int c = unknown / 3;
    return Forcing::Site{mesh.point(c, lambda), scheme.layout.is_owned(c) ? scheme.area[c] / 3 : 0,
                         mesh.cells[c].region};
  };
  set_up_forcing(scheme, placement, state, site);

  scheme.storage = std::make_unique<PlanarStorage>(
      scheme, form.cut ? cut_storage(cell_shape(mesh)) : signed_storage(cell_shape(mesh)));
  if (form.cut)
    set_up_safeguards(scheme);
  if (scheme.problem.settings.solver.assembly == Settings::Solver::Assembly::mesh_loop)
    scheme.assembly = make_mesh_loop_assembly(scheme, discretization);
  else
    scheme.assembly = std::make_unique<TableAssembly>(scheme);
}
} // namespace dwe
