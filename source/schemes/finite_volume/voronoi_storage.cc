#include <dwe/schemes/finite_volume/voronoi_parts.h>

namespace dwe
{
namespace
{
/// The water in a Voronoi cell of area A, for the depth v over its lowest bed. Where the bed jumps,
/// a part of the cell is a ledge, which is covered only once v passes its height:
///   m = A v - sum over the ledges of their area x min(v, their height).
class VoronoiStorage final : public Storage
{
public:
  VoronoiStorage(Scheme &scheme, const VoronoiGeometry &geometry);

  void update(unsigned int node) override
  {
    scheme.moments[node] = volume(node, depth(node)).value;
  }
  void recover(unsigned int node, const double *moments, Tilt tilt) override;

  void set_values(unsigned int node, const double *values) override
  {
    scheme.solution.local_element(node) = *values;
    update(node);
  }

  void set_volume(unsigned int node, double target) override { recover(node, &target, Tilt::free); }

  bool prefers_change_of_solution(unsigned int /*node*/, const double * /*change*/) const override
  {
    return false;
  }

  void add_derivative(unsigned int node, double *block) const override
  {
    *block += volume(node, depth(node)).slope;
  }

  void linear_change(unsigned int node, const double *change, double *moments) const override
  {
    *moments = volume(node, depth(node)).slope * *change;
  }

  /// The share is min(1, v / sink depth).
  void availability(unsigned int node, double *share, double *derivative) const override
  {
    const double fade = scheme.problem.regularization.sink_depth;
    *share = std::min(1.0, depth(node) / fade);
    *derivative = depth(node) < fade ? 1 / fade : 0;
  }

  void impose_boundary_values() override;
  Point centre(unsigned int node) const override { return centres[node]; }

private:
  struct Ledge
  {
    double height;
    double area;
  };

  double depth(unsigned int node) const { return scheme.solution.local_element(node); }
  ValueAndSlope volume(unsigned int node, double at_depth) const;

  Scheme &scheme;

  const std::vector<double> beds;
  Lists<Ledge> ledges;
  std::vector<Point> centres;
};

VoronoiStorage::VoronoiStorage(Scheme &scheme, const VoronoiGeometry &geometry)
    : scheme(scheme), beds(geometry.beds)
{
  const Mesh &mesh = scheme.offline_data.mesh;
  const std::vector<CellGeometry> &cells = scheme.offline_data.cells;
  for (unsigned int node = 0; node < scheme.layout.n_nodes; ++node)
  {
    double fan_area = 0;
    Point inward;
    for (const unsigned int corner : geometry.corners[node])
    {
      fan_area += cells[corner / 3].area;
      inward = inward + (mesh.centre(corner / 3) - mesh.vertices[node]);
    }

    // A vertex on the boundary is moved a little inward, so that a line along it passes outside.
    constexpr double share_of_way = 0.1;
    centres.push_back(mesh.vertices[node] + share_of_way / geometry.corners[node].size() * inward);

    for (const unsigned int corner : geometry.corners[node])
      if (const double height = mesh.cells[corner / 3].bed[corner % 3] - beds[node];
          height > 0 && scheme.layout.is_owned(node))
        ledges.entries.push_back({height, scheme.area[node] * cells[corner / 3].area / fan_area});
    ledges.close();
  }
}

ValueAndSlope VoronoiStorage::volume(unsigned int node, double at_depth) const
{
  ValueAndSlope result{scheme.area[node] * at_depth, scheme.area[node]};
  for (const Ledge &ledge : ledges[node])
  {
    result.value -= ledge.area * std::min(at_depth, ledge.height);
    result.slope -= at_depth < ledge.height ? ledge.area : 0;
  }
  return result;
}

void VoronoiStorage::recover(unsigned int node, const double *moments, Tilt /*tilt*/)
{
  // The volume is convex and piecewise linear in the depth, so Newton's method ends exactly.
  double v = *moments / scheme.area[node];
  for (std::size_t round = 0; !ledges[node].empty() && round <= ledges[node].size(); ++round)
  {
    const ValueAndSlope stored = volume(node, v);
    v = std::max(0.0, v - (stored.value - *moments) / stored.slope);
  }
  set_values(node, &v);
}

void VoronoiStorage::impose_boundary_values()
{
  for (const Forcing::Opening &opening : scheme.forcing->openings)
    for (unsigned int end = 0; end < 2 && opening.kind == BoundaryCondition::Kind::depth; ++end)
      if (const unsigned int node = opening.unknowns[end];
          scheme.imposed_by[node] == scheme.offline_data.faces[opening.face].boundary)
      {
        BoundarySite site = opening.sites[end];
        site.bed = beds[node];
        const double v = std::max(0.0, opening.condition->depth(site));
        set_values(node, &v);
      }
}
} // namespace

std::unique_ptr<Storage> make_voronoi_storage(Scheme &scheme, const VoronoiGeometry &geometry)
{
  return std::make_unique<VoronoiStorage>(scheme, geometry);
}
} // namespace dwe
