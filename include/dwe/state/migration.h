#pragma once

#include <dwe/base/mpi.h>

namespace dwe
{
/// Moves rows of numbers from the ranks that have them to the ranks that want them. Each row has an
/// index in the whole mesh, and has one owner before and one after. All of it is collective.
class Migration
{
public:
  /// This rank has the rows @p before, and wants the rows @p after. On one of the two sides, the
  /// rows must run through the ranks in the order of their indices. That holds for the whole mesh
  /// on the first rank, and for any partition along a space-filling curve.
  Migration(const Indices &before, const Indices &after, MPI_Comm comm);

  /// Fills the wanted rows, of @p width numbers each.
  void move(const double *before, double *after, unsigned int width) const;

private:
  const MPI_Comm comm;

  /// For each rank, the places of the rows that go to it, and of those that come from it.
  mpi::Messages<unsigned int> sent, received;
};
} // namespace dwe
