#pragma once

#include <dwe/base/notes.h>
#include <dwe/mesh/mesh.h>
#include <dwe/physics/problem.h>

namespace dwe
{
/// What a case's boundaries, sources and rain will do, from a look at them over the whole run.
/// Since this evaluates them, it also finds most bad values before the first step.
struct Survey
{
  Survey(const Problem &problem, const Mesh &mesh, double initial_depth);

  /// For each of period_ends(), the scales of all that happens until then. While the domain is
  /// still dry, they are those of the first period with water.
  std::vector<Scales> scales;
  std::vector<Breakpoint> breakpoints; ///< Of all that changes in time, ascending.
  double inflow_volume = 0;            ///< Through given fluxes and sources, in m³.
  double rain_volume = 0; ///< In m³, estimated from some hundred places if it varies in space.
  Notes notes;
};

/// The length of each Settings::Boundary, along the owned cells.
std::vector<double> boundary_lengths(const Mesh &mesh, std::size_t n_boundaries);
} // namespace dwe
