#pragma once

#include <dwe/base/dual.h>
#include <dwe/schemes/scheme.h>

#include <array>
#include <vector>

namespace dwe
{
/// The residuals of a DG form, one for each test function, as dual numbers whose derivatives are
/// rows of the local Jacobians. They are kept, and summed when a solver asks for a node's equations
/// or blocks: the time stepper moves water face by face, and an iteration assembles only what has
/// changed.
///
/// The functions are those of Assembly.
class LocalResiduals
{
public:
  /// A face, or on the fine terrain a Joint.
  struct Coupling
  {
    std::array<unsigned int, 2> nodes; ///< The second is no_index at the boundary.
    int boundary;
    bool is_outflow; ///< Whether water can only leave.
  };
  struct OfNode
  {
    bool active = false;
    std::array<Dual<1>, 3> diffusion; ///< The residuals of the cell term, which sum to zero.
    std::array<Dual<1>, 3> added;     ///< The residuals of the case's added Terms.
  };
  struct OfCoupling
  {
    bool active = false;
    Secant secant;
    std::array<Dual<2>, 6> residual; ///< The first node's residuals, then the second's.

    /// The discharge from the first node to the second, in m³/s.
    double discharge() const
    {
      return active ? residual[0].value + residual[1].value + residual[2].value : 0;
    }
  };
  /// One node's end of a coupling.
  struct End
  {
    unsigned int coupling, side;
    unsigned int slot; ///< Where the other node stands among this one's neighbours.
  };

  /// The scheme must have its graph. Collective.
  LocalResiduals(const Scheme &scheme, std::vector<Coupling> couplings);

  bool sum_fluxes(unsigned int node, double *sum) const;
  void linearize(unsigned int node, double weight, double *blocks) const;
  void transfers(unsigned int node, std::vector<Transfer> &list) const;
  void extrapolate(const Subset &moved, const std::vector<double> &change);
  void share_fluxes();

  const std::vector<Coupling> couplings;
  const Lists<End> ends; ///< Each node's ends.
  std::vector<OfNode> of_nodes;
  std::vector<OfCoupling> of_couplings;

private:
  void extrapolate(unsigned int coupling, const Subset &moved, const std::vector<double> &change);

  const Scheme &scheme;
  const bool has_terms;
  /// For each node, its couplings to other ranks' nodes in which it comes first.
  Lists<unsigned int> crossing;
  unsigned int most_crossing = 0; ///< The most that any rank's node has of those.
};
} // namespace dwe
