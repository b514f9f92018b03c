#pragma once

#include <dwe/base/halo.h>
#include <dwe/schemes/dg/tilt_control.h>
#include <dwe/schemes/forcing/forcing.h>

namespace dwe
{
/// One way in which water leaves a node.
struct Transfer
{
  unsigned int to;  ///< A neighbour; the node itself for flow within it; no_index for the outside.
  int boundary;     ///< As in Mesh::Cell.
  Corners moments;  ///< Its part of the node's loss.
  double discharge; ///< Their sum, and exactly opposite to what the neighbour sees.
};

/// A cell's entry of Flood::flow.
struct CellFlow
{
  unsigned int cell; ///< In the whole mesh.
  Point flow;
};

/// A discretization in space: d m(v) / dt + loss(v, t) = 0 on nodes of `block` unknowns each. A
/// node is a cell for DG and a vertex for finite volumes; the sum of its m is its volume of water.
///
/// Fluxes are kept between calls, so that evaluate() costs only as much as has changed. Functions
/// that take a node may be called for different nodes at once.
class Scheme
{
public:
  virtual ~Scheme() = default;

  /// Brings m up to date with v.
  virtual void update_storage(unsigned int node) = 0;

  /// Sets v, and m, to have these moments. Done @p cautiously, it need only meet their sum.
  virtual void recover(unsigned int node, const double *moments, bool cautiously) = 0;

  /// Sets v, and m.
  virtual void set_values(unsigned int node, const double *values);

  /// Raises or lowers v, and m, to hold this volume.
  virtual void set_volume(unsigned int node, double volume) { recover(node, &volume, false); }

  /// Whether v + @p change is a better Newton iterate than the v with moments m + dm/dv change.
  virtual bool prefers_change_of_v(unsigned int /*node*/, const double * /*change*/) const
  {
    return false;
  }

  /// Adds dm/dv times @p change to @p moments.
  virtual void add_storage_change(unsigned int node, const double *change,
                                  double *moments) const = 0;

  /// Whether the node has water that can flow.
  virtual bool mobile(unsigned int node) const = 0;

  /// Computes the fluxes that these nodes' v enter. @p first_iterate starts a new Newton solve,
  /// and makes the Jacobian exact.
  virtual void evaluate(const Indices &changed, bool first_iterate) = 0;

  /// Moves the fluxes along their tangents, for this @p change of the v of these owned nodes.
  /// Collective; it fills in the change of the ghosts.
  void extrapolate(const IndexSet &nodes, std::vector<double> &change);

  /// Sums the fluxes and loads into `loss`. Returns whether any of them depends on v.
  bool update_loss(unsigned int node);

  /// The derivatives of m + weight loss: one block for the node itself, then one for each
  /// neighbour.
  void linearize(unsigned int node, double weight, double *blocks) const;

  /// The fluxes of a node one by one, without its loads.
  virtual void transfers(unsigned int node, std::vector<Transfer> &list) const = 0;

  /// The flows that the present fluxes make in this rank's cells with moving water.
  virtual std::vector<CellFlow> cell_flows() const = 0;

  /// The share of its demand that each of the node's unknowns can meet.
  Corners availability(unsigned int node) const;

  /// If the node lies in a pond, where the level is stiffly tied to the neighbours', the vertex
  /// of each of its unknowns. The preconditioner ties together the unknowns of one vertex.
  using Vertices = std::array<unsigned int, 3>;
  virtual std::optional<Vertices> pond_vertices(unsigned int /*node*/, double /*weight*/) const
  {
    return std::nullopt;
  }

  /// A point inside the node's control volume.
  virtual Point centre(unsigned int node) const = 0;

  /// Moves boundary data and loads to a time. Collective.
  void set_time(double time, double supply_time);

  std::size_t n_nodes() const { return area.size(); }
  Forcing &forcing() const { return *loads; }

  /// The sum of a node's entries.
  double total(const std::vector<double> &values, unsigned int node) const
  {
    const double *const x = &values[block * node];
    return block == 1 ? x[0] : x[0] + x[1] + x[2];
  }

  const Problem &problem;
  const Patch patch;
  const Tables tables;
  const unsigned int block;
  const Patch::Numbering &numbering; ///< Of the nodes.
  const Halo halo;
  IndexSet owned;
  Lists<unsigned int> neighbours;
  std::vector<double> area;
  bool keeps_depth_positive = true;
  bool starts_with_picard = false; ///< In ponds, in place of the first iterate's exact Jacobian.
  std::unique_ptr<TiltControl> tilt_control; ///< Only in cut-cell DG.

  /// For a node whose v is imposed, the boundary that imposes it; empty if there are none.
  std::vector<int> imposed_by;
  bool imposed(unsigned int node) const
  {
    return !imposed_by.empty() && imposed_by[node] != Mesh::no_boundary;
  }

  std::vector<double> v;
  std::vector<double> m;
  std::vector<double> loss;

protected:
  /// Nodes are the patch's cells if @p block is 3, and its vertices if it is 1.
  Scheme(const Problem &problem, Patch patch, unsigned int block);

  /// Adds to each flux that the node's v enters its derivative times @p change.
  virtual void extrapolate_fluxes(unsigned int node, const double *change) = 0;

  /// Gives each flux between two ranks' nodes the value that one of them has found. Their tangents
  /// differ, since a Secant remembers each rank's own evaluations. Collective.
  virtual void share_fluxes() = 0;

  /// Writes the sum of the fluxes; returns whether any is active.
  virtual bool sum_fluxes(unsigned int node, double *sum) const = 0;

  /// As linearize(), without the loads.
  virtual void linearize_fluxes(unsigned int node, double weight, double *blocks) const = 0;

  /// As availability(), with the derivative's block.
  virtual void availability(unsigned int node, double *share, double *derivative) const = 0;

  /// Sets the v of imposed nodes.
  virtual void impose() {}

  std::unique_ptr<Forcing> loads;

private:
  bool has_demand(unsigned int node) const { return total(loads->demand, node) > 0; }
};

std::unique_ptr<Scheme> make_dg_scheme(const Problem &problem, Patch patch,
                                       const Placement &placement);
std::unique_ptr<Scheme> make_voronoi_scheme(const Problem &problem, Patch patch,
                                            const Placement &placement);

/// The scheme that the case asks for. Collective.
std::unique_ptr<Scheme> make_scheme(const Problem &problem, Patch patch,
                                    const Placement &placement);
} // namespace dwe
