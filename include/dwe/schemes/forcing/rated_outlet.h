#pragma once

#include <dwe/physics/friction.h>
#include <dwe/physics/problem.h>

#include <mpi.h>

namespace dwe
{
/// The cross-section of a boundary with a rating curve Q. Under the level z a point passes
///   q = K c(H) Q(z) / C(z),
/// where C(z) is the integral of K c(z - bed) along the boundary. Each point takes its own level,
/// so the flux stays local and implicit. Under a level surface the fluxes sum to Q exactly.
class RatedOutlet
{
public:
  /// A section tabulates C at depths over the lowest bed that grow by a fixed factor, by the
  /// quadrature that the scheme uses on the boundary.
  struct Section
  {
    Section() = default;

    /// Sums the owned cells of all ranks' meshes. Collective.
    Section(const Problem &problem, const Mesh &mesh, int boundary, MPI_Comm comm);

    double lowest_bed = 0;
    std::vector<double> log_conveyances;
  };

  RatedOutlet(const BoundaryCondition &condition, Section section)
      : condition(&condition), section(std::move(section))
  {
  }

  /// Returns Q / C.
  ValueAndSlope factor(double level) const;

private:
  const BoundaryCondition *condition;
  Section section;
};
} // namespace dwe
