#pragma once

#include <dwe/base/subset.h>
#include <dwe/discretization/coupling_graph.h>
#include <dwe/schemes/assembly.h>
#include <dwe/schemes/forcing/forcing.h>
#include <dwe/schemes/safeguards.h>
#include <dwe/schemes/storage.h>
#include <dwe/subgrid/subgrid.h>

#include <map>

namespace dwe
{
struct CornerFunctions;
class Joints;
class StructureFlow;
class TiltControl;
class TiltDamping;

/// The equation after its discretization in space,
///   d m(v) / dt + N(v, t) = 0,    N = F(v) - gain + demand x availability(v),
/// on nodes of one or three unknowns. v is the solution. The sum of a node's moments m is its
/// volume of water, and N is its net outflow.
///
/// It has three parts, each of which can be replaced alone: the Storage gives m, the Assembly gives
/// the fluxes F, and the Forcing gives the gains and demands. It may also have Safeguards. The
/// solvers see only these interfaces, and the plain arrays below.
///
/// Functions that take a node may be called for different nodes at once.
class Scheme
{
public:
  /// Makes the parts that the case asks for, which register their fields in the @p state.
  /// Collective.
  Scheme(const Problem &problem, const Discretization<2> &discretization,
         const OfflineData<2> &offline_data, const Placement &placement, State &state);
  ~Scheme();

  /// Moves boundary data and loads to a time. Collective.
  void set_time(double time, double supply_time);

  /// Sums the fluxes and loads into net_outflow. Returns whether any of them depends on v.
  bool update_net_outflow(unsigned int node);

  /// Writes the derivatives of m + weight N: one block for the node itself, then one for each
  /// neighbour.
  void linearize(unsigned int node, double weight, double *blocks) const;

  /// Moves the fluxes along their tangents, for this @p change of the solution of these owned
  /// nodes. Collective; it fills in the change of the ghosts.
  void extrapolate(const Subset &nodes, std::vector<double> &change);

  bool has_demand(unsigned int node) const
  {
    const double *const demand = layout.at(forcing->demand, node);
    return demand[0] != 0 || (layout.block == 3 && (demand[1] != 0 || demand[2] != 0));
  }

  /// Returns the share of its demand that each of the node's unknowns can meet.
  Corners availability(unsigned int node) const;

  /// Returns the range of the node's depth, as of the last Storage::update().
  DepthRange depth_range(unsigned int node) const
  {
    if (!depth_ranges.empty())
      return depth_ranges[node];
    return {solution.local_element(node), solution.local_element(node)};
  }

  /// Whether the node has water that can flow.
  bool is_mobile(unsigned int node) const { return depth_range(node).deepest > flow_threshold; }

  /// Whether a boundary dictates the node's solution.
  bool is_imposed(unsigned int node) const
  {
    return !imposed_by.empty() && imposed_by[node] != Mesh::no_boundary;
  }

  /// Whether a face between planar beds lies on a crest, and so is a weir. Between squares it has a
  /// Sill.
  bool is_crest(unsigned int face) const { return !crests.empty() && crests[face]; }

  /// Returns the plane from which the v of a DG cell or of a pool counts.
  const Corners &bed(unsigned int node) const
  {
    return offline_data.mesh.cells[cell_of(offline_data.mesh, node)].bed;
  }
  /// Returns the area over which an error of the node's volume counts as a depth. For a pool it is
  /// the geometric mean of its own and its cell's, so that a divide leaves a cell's part of a norm
  /// alone.
  double area_for_errors(unsigned int node) const
  {
    return error_areas.empty() ? area[node] : error_areas[node];
  }
  double volume(unsigned int node) const { return layout.total(moments, node); }

  const Problem &problem;
  const OfflineData<2> &offline_data;
  const NodeLayout &layout;

  /// The vertices carry the continuous functions, which are the preconditioner's coarse space.
  const NodeLayout &vertex_layout;

  GhostedVector solution;
  std::vector<double> moments;     ///< Ghosts have their moments too.
  std::vector<double> net_outflow; ///< Only owned nodes have a net outflow.

  /// The storage keeps these, unless a node has only one depth.
  std::vector<DepthRange> depth_ranges;

  /// The storage keeps these for pools, where finding one takes long.
  std::vector<double> highest_levels;

  /// These two go by face, and are empty in a case without crests.
  std::vector<bool> crests;
  std::map<unsigned int, Sill> sills;

  // Each scheme's set-up function fills in the rest.
  CouplingGraph neighbours;
  std::vector<double> area;
  std::vector<double> error_areas; ///< See area_for_errors().
  std::vector<int> imposed_by; ///< For each node, the boundary that imposes it. It may be empty.
  double flow_threshold = 0;   ///< Water that is no deeper enters no flux.
  bool keeps_depth_positive = true;

  /// Whether a node's sinks fade out within micrometres of the ground, and not with its wet area.
  bool sinks_fade_abruptly = true;

  /// A node's volume may grow so many times as fast as its depth, relatively.
  double volume_per_depth = 1;

  /// If the nodes have four corners but three unknowns, this has the functions of each, ghosts too.
  std::vector<const CornerFunctions *> corner_functions;

  /// This says how the rates of change of the moments pass to an adapted mesh.
  TransferRule rule_for_rates = TransferRule::moments();

  std::unique_ptr<const Joints> joints; ///< Only the fine terrain has joints.
  std::unique_ptr<Forcing> forcing;
  std::unique_ptr<Storage> storage;
  std::unique_ptr<Assembly> assembly;
  Safeguards *safeguards = nullptr;

  // Only the schemes' own parts use these.
  std::unique_ptr<TiltControl> tilt_control; ///< These are the safeguards of cut-cell DG.
  std::unique_ptr<TiltDamping> tilt_damping; ///< Cut-cell DG has it with little slope storage.
  StructureFlow *structures = nullptr;       ///< This is the assembly, if the case has structures.
};

void set_up_dg(Scheme &scheme, const Discretization<2> &discretization, const Placement &placement,
               State &state);
void set_up_pools(Scheme &scheme, const Discretization<2> &discretization,
                  const Placement &placement, State &state);
void set_up_finite_volumes(Scheme &scheme, const Placement &placement, State &state);

/// Gives a scheme whose nodes have three unknowns its graph, from the @p pairs that its fluxes
/// couple.
void set_up_linear_nodes(Scheme &scheme, const Placement &placement,
                         std::vector<CouplingGraph::Pair> pairs);
/// Gives a scheme of cut cells or pools its TiltControl, and its TiltDamping if that is needed.
void set_up_safeguards(Scheme &scheme);
/// Gives a scheme that has its areas its Forcing. Collective.
void set_up_forcing(Scheme &scheme, const Placement &placement, State &state,
                    const Forcing::Sites &sites);
} // namespace dwe
