#pragma once

#include <dwe/discretization/node_layout.h>
#include <dwe/solvers/linear/multilevel.h>

namespace dwe
{
/// A coarse problem that spans the ranks, so that a pond does not end where a rank does. Each rank
/// brings its part of the matrix, with every unknown named by its number in the continuous space;
/// parts with the same names add up. All of it is collective.
class SharedLevel
{
public:
  virtual ~SharedLevel() = default;

  /// x = M^-1 b, where b holds this rank's contributions, and x all of its named unknowns.
  virtual void apply(const std::vector<double> &b, std::vector<double> &x) const = 0;
};

/// Every rank gets the whole problem. The cheapest way while that is small.
std::unique_ptr<SharedLevel> make_replicated_level(const BlockMatrix<1> &part, const Indices &names,
                                                   MPI_Comm comm);

/// The problem stays distributed, under Trilinos ML's algebraic multigrid.
std::unique_ptr<SharedLevel> make_multigrid_level(const BlockMatrix<1> &part, const Indices &names,
                                                  const NodeLayout &vertex_layout);
} // namespace dwe
