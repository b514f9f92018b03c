#pragma once

#include <dwe/mesh/squares/layout.h>

#include <deal.II/distributed/tria.h>

#include <functional>

namespace dwe
{
/// The squares on p4est. It lasts through all of a run's meshes, and every rank holds only its own
/// part.
///
/// The trees cover the domain's whole bounding box. Leaves outside the domain stay as large as they
/// can, and have no unknowns. No DoFHandler may be attached while the forest changes. All that
/// changes it is collective.
template <int dim>
class SquareForest
{
public:
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;

  /// Starts with the layout's roots, spread evenly, and closes the layout's regions.
  SquareForest(const std::shared_ptr<SquareLayout> &layout, MPI_Comm comm);

  SquareId id_of(const Cell &cell) const;

  enum class Flag
  {
    keep,
    refine,
    coarsen
  };

  /// Flags the owned leaves of the domain, and returns whether any rank's would change. Four are
  /// coarsened if all are flagged so.
  bool flag(const std::function<Flag(const SquareId &)> &flag_of);

  /// Carries the flags out. More leaves may be refined, so that neighbours differ by one level at
  /// most. All stay on their rank.
  void execute() { triangulation->execute_coarsening_and_refinement(); }

  /// Cuts the Z-curve through the leaves into pieces of equal weight.
  void repartition(const std::function<unsigned int(const SquareId &)> &weight);

  const std::shared_ptr<const SquareLayout> layout;
  const MPI_Comm comm;
  const std::shared_ptr<dealii::parallel::distributed::Triangulation<dim>> triangulation;
};

extern template class SquareForest<2>;
} // namespace dwe
