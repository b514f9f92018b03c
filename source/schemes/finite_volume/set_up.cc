#include <dwe/schemes/finite_volume/voronoi_parts.h>
#include <dwe/schemes/structures/structure_flow.h>

namespace dwe
{
void set_up_finite_volumes(Scheme &scheme, const Placement &placement, State &state)
{
  const Problem &problem = scheme.problem;
  const OfflineData<2> &offline_data = scheme.offline_data;
  const Mesh &mesh = offline_data.mesh;
  const NodeLayout &layout = scheme.layout;

  const VoronoiGeometry geometry(offline_data, problem.settings.origin("Mesh/File"));
  scheme.area = geometry.areas;
  scheme.flow_threshold = problem.regularization.delta_1;

  std::vector<CouplingGraph::Pair> edges;
  edges.reserve(offline_data.faces.size());
  for (const FaceGeometry &face : offline_data.faces)
  {
    const auto &vertices = mesh.cells[face.cells[0]].vertices;
    edges.emplace_back(vertices[face.corners[0][0]], vertices[face.corners[0][1]]);
  }
  for (const CouplingGraph::Pair &link : StructureFlow::couplings(layout, placement.links))
    edges.push_back(link);
  scheme.neighbours = CouplingGraph(layout.n_nodes, edges);

  const auto site = [&](unsigned int node) {
    return Forcing::Site{mesh.vertices[node], layout.is_owned(node) ? scheme.area[node] : 0};
  };
  set_up_forcing(scheme, placement, state, site);

  // Where two boundaries with a given depth meet, the later one holds.
  scheme.imposed_by.assign(layout.n_nodes, Mesh::no_boundary);
  for (const Forcing::Opening &opening : scheme.forcing->openings)
    if (opening.kind == BoundaryCondition::Kind::depth)
      for (const unsigned int node : opening.unknowns)
        scheme.imposed_by[node] =
            std::max(scheme.imposed_by[node], offline_data.faces[opening.face].boundary);

  scheme.storage = make_voronoi_storage(scheme, geometry);
  scheme.assembly = make_voronoi_assembly(scheme, geometry);
}
} // namespace dwe
