#pragma once

#include <dwe/base/subset.h>
#include <dwe/mesh/mesh.h>
#include <dwe/schemes/secant.h>

#include <optional>

namespace dwe
{
/// One way in which water leaves a node.
struct Transfer
{
  unsigned int to; ///< A neighbour; the node itself for flow within it; no_index for the outside.
  int term;        ///< If it goes outside, the term of the balance that books it.
  Corners moments; ///< This transfer's part of the node's net outflow.
  /// The sum of the moments, which is exactly opposite to what the neighbour sees.
  double discharge;

  /// Returns the share of this transfer from @p node that is delivered, in either direction, if
  /// each node delivers its entry of @p shares of its outflows.
  double delivered_share(unsigned int node, const std::vector<double> &shares) const
  {
    return discharge >= 0 ? shares[node] : to == no_index ? 1 : shares[to];
  }
};

/// A cell's entry of Flood::flow, or on the fine terrain a pool's Flood::Fine::drive.
struct CellFlow
{
  unsigned int cell; ///< The cell, or the pool.
  Point flow;
  Point discharge = {}; ///< A pool's part of its cell's mean discharge per unit width.
};

/// The part of a Scheme that couples its nodes: the fluxes F(v), and their derivatives.
///
/// Fluxes are kept between calls, so that evaluate() costs only as much as has changed. The const
/// functions may be called for different owned nodes at once.
class Assembly
{
public:
  virtual ~Assembly() = default;

  /// Computes the fluxes that the solution of these nodes enters, ghosts included. Their storage
  /// must be up to date. Collective.
  virtual void evaluate(const Indices &changed, Linearization linearization) = 0;

  /// Writes the node's F, and returns whether any of its fluxes is active.
  virtual bool sum_fluxes(unsigned int node, double *sum) const = 0;

  /// Writes weight dF/dv: one block for the node itself, then one for each neighbour in the
  /// CouplingGraph. The blocks come filled with zeros.
  virtual void linearize(unsigned int node, double weight, double *blocks) const = 0;

  /// Lists the node's fluxes one by one.
  virtual void transfers(unsigned int node, std::vector<Transfer> &list) const = 0;

  /// Adds to each flux its derivatives times the @p change of the @p moved nodes, ghosts included.
  virtual void extrapolate(const Subset &moved, const std::vector<double> &change) = 0;

  /// Gives each flux between two ranks' nodes the value that one of them has found. Their tangents
  /// differ, since a Secant remembers each rank's own evaluations. Collective.
  virtual void share_fluxes() = 0;

  /// The flows that the present fluxes make in this rank's cells with moving water.
  virtual std::vector<CellFlow> cell_flows() const = 0;

  /// pond_vertices() returns the vertex at each corner of a node that lies in a pond, where the
  /// level is stiffly tied to the neighbours'. The preconditioner ties together the cells at one
  /// vertex.
  using Vertices = std::array<unsigned int, 4>;
  /// Prepares pond_vertices() for a system on these @p nodes. Where two waters meet at a vertex, it
  /// may give them different numbers, which are then below 4 times the number of nodes.
  virtual void find_ponds(const Indices & /*nodes*/) {}
  virtual std::optional<Vertices> pond_vertices(unsigned int /*node*/, double /*weight*/) const
  {
    return std::nullopt;
  }
};
} // namespace dwe
