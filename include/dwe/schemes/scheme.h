#pragma once

#include <dwe/base/subset.h>
#include <dwe/discretization/coupling_graph.h>
#include <dwe/schemes/assembly.h>
#include <dwe/schemes/dg/tilt_control.h>
#include <dwe/schemes/dg/tilt_damping.h>
#include <dwe/schemes/forcing/forcing.h>
#include <dwe/schemes/storage.h>
#include <dwe/subgrid/subgrid.h>

#include <map>

namespace dwe
{
class StructureFlow;

/// The equation after its discretization in space,
///   d m(v) / dt + N(v, t) = 0,    N = F(v) - gain + demand x availability(v),
/// on nodes of one or three unknowns. v is the solution. The sum of a node's moments m is its
/// volume of water, and N is its net outflow.
///
/// It has three parts, each of which can be replaced alone: the Storage gives m, the Assembly gives
/// the fluxes F, and the Forcing gives the gains and demands. The solvers see only these
/// interfaces.
///
/// Functions that take a node may be called for different nodes at once.
class Scheme
{
public:
  /// With the parts that the case asks for. Collective.
  Scheme(const Problem &problem, const Discretization<2> &discretization,
         const OfflineData<2> &offline_data, const Placement &placement);

  /// Moves boundary data and loads to a time. Collective.
  void set_time(double time, double supply_time);

  /// Sums the fluxes and loads into net_outflow. Returns whether any of them depends on v.
  bool update_net_outflow(unsigned int node);

  /// The derivatives of m + weight N: one block for the node itself, then one for each neighbour.
  void linearize(unsigned int node, double weight, double *blocks) const;

  /// Moves the fluxes along their tangents, for this @p change of the solution of these owned
  /// nodes. Collective; it fills in the change of the ghosts.
  void extrapolate(const Subset &nodes, std::vector<double> &change);

  bool has_demand(unsigned int node) const
  {
    const double *const demand = layout.at(forcing->demand, node);
    return demand[0] != 0 || (layout.block == 3 && (demand[1] != 0 || demand[2] != 0));
  }

  /// The share of its demand that each of the node's unknowns can meet.
  Corners availability(unsigned int node) const;

  /// Of the node's solution, as of the last Storage::update().
  DepthRange depth_range(unsigned int node) const
  {
    if (!depth_ranges.empty())
      return depth_ranges[node];
    const double *const v = layout.at(solution, node);
    return layout.block == 1 ? DepthRange{v[0], v[0]}
                             : DepthRange{lowest(load<3>(v)), highest(load<3>(v))};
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

  double volume(unsigned int node) const { return layout.total(moments, node); }

  const Problem &problem;
  const OfflineData<2> &offline_data;
  const NodeLayout &layout;

  GhostedVector solution;
  std::vector<double> moments; ///< Of the ghosts too.
  std::vector<DepthRange>
      depth_ranges;                ///< Kept by the storage of squares, and on the fine terrain.
  std::vector<double> net_outflow; ///< Of the owned nodes.

  std::vector<bool> crests;           ///< By face; empty if there are none.
  std::map<unsigned int, Sill> sills; ///< By face.

  // What each scheme's set-up function fills in.
  CouplingGraph neighbours;
  std::vector<double> area;
  std::vector<int> imposed_by; ///< For each node that boundary; empty if there are none.
  double flow_threshold = 0;   ///< Water that is no deeper enters no flux.
  bool keeps_depth_positive = true;
  std::vector<double>
      highest_levels; ///< Of DG cells on the fine terrain, where finding one takes long.

  std::unique_ptr<Forcing> forcing;
  std::unique_ptr<Storage> storage;
  std::unique_ptr<Assembly> assembly;
  std::unique_ptr<TiltControl> tilt_control; ///< Only in cut-cell DG.
  std::unique_ptr<TiltDamping> tilt_damping; ///< Only there, and with little slope storage.
  StructureFlow *structures = nullptr;       ///< The assembly, if the case has structures.
};

void set_up_dg(Scheme &scheme, const Discretization<2> &discretization, const Placement &placement);
void set_up_finite_volumes(Scheme &scheme, const Placement &placement);
} // namespace dwe
