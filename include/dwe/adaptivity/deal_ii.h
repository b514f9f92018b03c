#pragma once

// This header needs deal.II's flags, which the CMake target dwe::deal_ii brings.

#include <dwe/adaptivity/indicator.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/vector.h>

namespace dwe
{
/// The flood as deal.II's tools want it, on the solver's own triangulation. The element is
/// FE_SimplexDGP(1) on triangles, and FE_DGP(1) on squares. Squares outside the domain have
/// FE_Nothing, with the active_fe_index() 1.
struct FiniteElementView
{
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

  /// Squares are a parallel::distributed::Triangulation. Triangles are a serial one, or on several
  /// ranks a parallel::fullydistributed::Triangulation.
  const dealii::Triangulation<2> &triangulation;

  /// The mapping leads to map coordinates, so always pass it. The triangulation's own vertices
  /// count from a corner.
  const dealii::Mapping<2> &mapping;
  const dealii::DoFHandler<2> &dof_handler;
  MPI_Comm communicator;
  double time;

  // These are the element's coefficients, with their ghosts.

  /// The solution v is the level less the cell's bed, and is negative beyond the shore. A cell that
  /// has several pools shows its fullest.
  Vector solution;
  Vector level; ///< The level is the bed plus v.
  Vector depth; ///< The L2 projection of the depth, which has the true volume.
};

/// An indicator in the manner of step-6. It is registered and chosen as any other. Once in each
/// adaptation, all ranks call estimate() and then flag().
class ErrorIndicator : public RefinementIndicator
{
public:
  /// Fills the @p criteria of the owned cells, by their active_cell_index(). They come as zeros.
  virtual void estimate(const FiniteElementView &view, dealii::Vector<float> &criteria) = 0;

  /// Sets the refine and coarsen flags, as GridRefinement's functions do. A flag asks for one level
  /// more or less. Do not execute them, for the solver does that as it moves the water.
  ///
  /// This version refines the fewest cells that have half of the sum of the squared criteria, and
  /// coarsens the most that have a hundredth.
  virtual void flag(dealii::Triangulation<2> &triangulation, const dealii::Vector<float> &criteria);
};
} // namespace dwe
