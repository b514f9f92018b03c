#include <dwe/adaptivity/residual.h>
#include <dwe/cut_cell/wet_part.h>
#include <dwe/mesh/ground.h>
#include <dwe/mesh/part.h>
#include <dwe/schemes/pools/joints.h>

namespace dwe
{
namespace
{
/// A parabola whose slope changes by s over a length h lies s h / 8 off its chord.
constexpr double sag = 1. / 8;

/// What a face or a joint adds up along its length.
struct Trace
{
  double wet_length = 0;
  double jumps = 0;                   ///< The integral of [H]².
  std::array<double, 2> discharges{}; ///< What each side's own water would pass to the second.
  double stiffness = 0;
  bool has_fall = false;
};

/// The flow in a cell or a pool, which has the discharge q = c(H) flow.
struct Stream
{
  Point flow;
  double conductance = 0; ///< The derivative of the flow's size by the slope.
};

class Residuals
{
public:
  Residuals(const Scheme &scheme, const Flood &flood)
      : scheme(scheme), flood(flood), mesh(*flood.mesh),
        friction(*flood.law, scheme.problem.regularization, false), streams(n_pools(mesh)),
        sums(n_owned_pools(mesh))
  {
    for (unsigned int node = 0; node < streams.size(); ++node)
      if (is_wet(node))
        streams[node] = stream_in(node);
  }

  void add_face(unsigned int f);
  void add_joint(unsigned int j);
  std::vector<double> by_cell() const;

private:
  /// What a cell or a pool adds up over its faces.
  struct Sum
  {
    double squares = 0, wet_length = 0, defect = 0, stiffness = 0;
  };

  bool is_wet(unsigned int node) const
  {
    return (mesh.subgrid ? flood.pools[node].deepest : highest(flood.v[node], cell_shape(mesh))) >
           friction.regularization.delta_1;
  }

  Stream stream_in(unsigned int node) const;
  double squared_misfit(const Ground &ground, unsigned int cell) const;
  void add_point(const std::array<unsigned int, 2> &nodes, const std::array<double, 2> &heights,
                 const Point &normal, double length, double conductivity, double size,
                 Trace &trace) const;
  void add(const std::array<unsigned int, 2> &nodes, const Trace &trace);

  const Scheme &scheme;
  const Flood &flood;
  const Mesh &mesh;
  const Friction friction;
  std::vector<Stream> streams;
  std::vector<Sum> sums;
  std::vector<Transfer> transfers;
};

/// A pool's flow leaves the conductivity K to the samples.
Stream Residuals::stream_in(unsigned int node) const
{
  const double K = mesh.subgrid ? 1 : friction.mean_conductivity(mesh.cells[node].friction);
  const Point flow = mesh.subgrid ? flood.pools[node].drive : flood.flow[node];
  const double slope = norm(flow) > 0 ? friction.slope_for(norm(flow) / K) : 0;
  return {flow, K * flood.law->gamma() * friction.slope_factor_of(slope * slope).value};
}

/// The two surfaces stand at these @p heights over the sill.
void Residuals::add_point(const std::array<unsigned int, 2> &nodes,
                          const std::array<double, 2> &heights, const Point &normal, double length,
                          double conductivity, double size, Trace &trace) const
{
  const std::array<double, 2> depths{is_wet(nodes[0]) ? std::max(0.0, heights[0]) : 0,
                                     is_wet(nodes[1]) ? std::max(0.0, heights[1]) : 0};
  if (depths[0] + depths[1] == 0)
    return;
  trace.wet_length += length;
  trace.jumps += length * std::pow(depths[0] - depths[1], 2);

  const std::array<ValueAndSlope, 2> c{friction.conveyance_of(depths[0]),
                                       friction.conveyance_of(depths[1])};
  const Stream &first = streams[nodes[0]], &second = streams[nodes[1]];
  trace.discharges[0] += length * conductivity * c[0].value * dot(first.flow, normal);
  trace.discharges[1] += length * conductivity * c[1].value * dot(second.flow, normal);

  // k = c(H) conductance / (sag h) + c'(H) |flow|, of the deeper water and the faster flow.
  const ValueAndSlope &deeper = c[depths[0] > depths[1] ? 0 : 1];
  const bool is_first_faster = dot(first.flow, first.flow) > dot(second.flow, second.flow);
  const Stream &faster = depths[1] == 0 || (depths[0] > 0 && is_first_faster) ? first : second;
  trace.stiffness +=
      length * conductivity *
      (deeper.value * faster.conductance / (sag * size) + deeper.slope * norm(faster.flow));
}

void Residuals::add(const std::array<unsigned int, 2> &nodes, const Trace &trace)
{
  const bool has_fluxes = !trace.has_fall && trace.stiffness > 0;
  const double flux_jump =
      has_fluxes ? (trace.discharges[0] - trace.discharges[1]) / trace.stiffness : 0;
  for (unsigned int side = 0; side < 2; ++side)
  {
    if (nodes[side] >= sums.size())
      continue;
    Sum &sum = sums[nodes[side]];
    sum.squares += trace.jumps + trace.wet_length * flux_jump * flux_jump;
    // The discharges of Voronoi cells do not cross these faces.
    if (!has_fluxes || scheme.problem.has_voronoi_cells())
      continue;
    scheme.assembly->transfers(nodes[side], transfers);
    for (const Transfer &transfer : transfers)
      sum.defect += transfer.to == nodes[1 - side] ? transfer.discharge : 0;
    sum.defect -= side == 0 ? trace.discharges[0] : -trace.discharges[1];
    sum.stiffness += trace.stiffness;
    sum.wet_length += trace.wet_length;
  }
}

void Residuals::add_face(unsigned int f)
{
  const FaceGeometry &face = scheme.offline_data.faces[f];
  if (!face.is_interior() || scheme.is_crest(f) ||
      !(is_wet(face.cells[0]) || is_wet(face.cells[1])))
    return;
  // These are the places and weights of Gauss's rule with three points.
  constexpr std::array<std::array<double, 2>, 3> rule{
      {{0.1127016653792583, 5. / 18}, {0.5, 8. / 18}, {0.8872983346207417, 5. / 18}}};
  Trace trace;
  for (const auto &[s, weight] : rule)
  {
    const auto value = [&, s = s](const Corners &of, unsigned int side)
    {
      return (1 - s) * at_boundary_point(of, face.corners[side][0]) +
             s * at_boundary_point(of, face.corners[side][1]);
    };
    const double step =
        value(mesh.cells[face.cells[1]].bed, 1) - value(mesh.cells[face.cells[0]].bed, 0);
    const std::array<double, 2> v{value(flood.v[face.cells[0]], 0),
                                  value(flood.v[face.cells[1]], 1)},
        heights{v[0] - std::max(0.0, step), v[1] - std::max(0.0, -step)};
    if ((v[0] > 0 && heights[0] < 0) || (v[1] > 0 && heights[1] < 0))
      trace.has_fall = true;
    else
      add_point(face.cells, heights, face.normal, weight * face.length, 1, face.length, trace);
  }
  add(face.cells, trace);
}

void Residuals::add_joint(unsigned int j)
{
  const Joint &joint = scheme.joints->list[j];
  if (!joint.is_interior() || joint.face == no_index ||
      !(is_wet(joint.nodes[0]) || is_wet(joint.nodes[1])))
    return;
  const Corners first = joint.coefficients(0, flood.pools[joint.nodes[0]].surface.data()),
                second = joint.coefficients(1, flood.pools[joint.nodes[1]].surface.data());
  Trace trace;
  for (const Joints::Pack &pack : scheme.joints->packs[j])
    for (unsigned int k = 0; k < 4 && pack.length[k] > 0; ++k)
    {
      const Corners basis{1, pack.second[k], pack.third[k]};
      const double sill = pack.foot[k] + 0.5 * pack.rise[k];
      const std::array<double, 2> heights{interpolate(first, basis) - sill,
                                          interpolate(second, basis) +
                                              interpolate(joint.bed_step, basis) - sill};
      if (pack.bank[k] > 0)
        trace.has_fall = trace.has_fall || std::max(heights[0], heights[1]) > 0;
      else
        add_point(joint.nodes, heights, {pack.normal_x[k], pack.normal_y[k]}, pack.length[k],
                  pack.conductivity[k], joint.size, trace);
    }
  add(joint.nodes, trace);
}

/// Returns the mean square of what the depth would change by, if a planar cell had the terrain for
/// its bed. That is sampled near the middles of its sides, where refinement would look next.
double Residuals::squared_misfit(const Ground &ground, unsigned int cell) const
{
  const Mesh::Cell &own = mesh.cells[cell];
  if (ground.elevation(own.region) == nullptr || !ground.elevation(own.region)->varies_in_space())
    return 0;
  // This share of the way to the centre keeps a sample off a step that the side may follow.
  constexpr double inset = 0.01;
  const CellShape shape = cell_shape(mesh);
  double sum = 0;
  for (unsigned int k = 0; k < n_corners(shape); ++k)
  {
    Corners lambda;
    for (unsigned int i = 0; i < 3; ++i)
      lambda[i] = inset / 3 + (1 - inset) / 2 *
                                  (boundary_points[corner_of(shape, k)][i] +
                                   boundary_points[corner_of(shape, k + 1)][i]);
    const double v = interpolate(flood.v[cell], lambda), bed = interpolate(own.bed, lambda);
    const double misfit =
        bed - ground.known_level(own.region, mesh.point(cell, lambda)).value_or(bed);
    // Water that is shallower than the misfit would not fill it.
    const double change = std::abs(std::max(0.0, v + misfit) - std::max(0.0, v));
    sum += std::pow(std::min(change, highest(flood.v[cell], shape)), 2);
  }
  return sum / n_corners(shape);
}

std::vector<double> Residuals::by_cell() const
{
  const Settings &settings = scheme.problem.settings;
  std::optional<Ground> ground;
  if (!mesh.subgrid && settings.terrain.sample_when_refining)
    ground.emplace(settings, mesh);
  const ReferenceCell &shape = reference_cell(mesh);
  std::vector<double> residuals(n_owned_cells(mesh));
  for (unsigned int c = 0; c < residuals.size(); ++c)
  {
    double squares = 0;
    for (const unsigned int node : pools_of(mesh, c))
    {
      const Sum &sum = sums[node];
      squares += sum.squares +
                 (sum.stiffness > 0 ? sum.wet_length * std::pow(sum.defect / sum.stiffness, 2) : 0);
    }
    if (squares > 0)
      squares /= shape.n_corners * std::sqrt(mesh.area(c) / shape.unit_area);
    residuals[c] = std::sqrt(squares + (ground && is_wet(c) ? squared_misfit(*ground, c) : 0));
  }
  return residuals;
}
} // namespace

std::vector<double> find_residuals(const Scheme &scheme, const Flood &flood)
{
  Assert(flood.mesh.get() == &scheme.offline_data.mesh,
         ExcMessage("The flood must lie on the scheme's cells."));
  Residuals residuals(scheme, flood);
  if (scheme.joints)
    for (unsigned int j = 0; j < scheme.joints->list.size(); ++j)
      residuals.add_joint(j);
  else
    for (unsigned int f = 0; f < scheme.offline_data.faces.size(); ++f)
      residuals.add_face(f);
  return residuals.by_cell();
}
} // namespace dwe
